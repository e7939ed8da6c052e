"""Draws each day's analogue from the most similar days of the same season (Lall and Sharma 1996)."""

import numpy as np

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.numerics.compiling import kernel

SEASON = 20  # days on either side of the date
LEAST_CANDIDATES = 30  # the season is widened until it has these
NEAREST = 8


def draw_analogues(
    wanted: np.ndarray,
    seasons: np.ndarray,
    chance: np.ndarray,
    offered: np.ndarray,
    offered_seasons: np.ndarray,
    usable: np.ndarray,
) -> np.ndarray:
    """For each row of `wanted`, the number of a `usable` row of `offered`. There must be one.

    Both hold standardised features as (day, feature), with gaps. Seasons are days of a 365-day year, and `chance`
    has a uniform number for each wanted day.
    """
    rows = np.flatnonzero(usable)
    rows = np.tile(rows[np.argsort(offered_seasons[rows], kind="stable")], 3)
    circle = offered_seasons[rows] + np.repeat([-YEAR_LENGTH, 0, YEAR_LENGTH], len(rows) // 3)
    reach = np.arange(SEASON, YEAR_LENGTH // 2 + 1, 9)
    date = np.arange(YEAR_LENGTH)[:, None]
    first = np.searchsorted(circle, date - reach)
    last = np.searchsorted(circle, date + reach, side="right")
    widening = np.minimum((last - first < LEAST_CANDIDATES).sum(axis=1, keepdims=True), len(reach) - 1)
    first, last = (np.take_along_axis(ends, widening, axis=1)[seasons, 0] for ends in (first, last))

    # A missing feature is taken as average, and costs the variance that it would have had.
    missing = np.isnan(offered)
    features = np.where(missing, 0, offered).astype(np.float32)
    own_term = (features**2 + missing).sum(axis=1, dtype=np.float32)
    padding = ((0, 0), (0, -features.shape[1] % 4))
    by_feature = np.pad(features, padding).T.take(rows, axis=1)
    weights = np.ascontiguousarray(np.pad(np.where(np.isnan(wanted), 0, -2 * wanted), padding), np.float32)
    return rows[_draw(weights, first, last, chance, by_feature, own_term[rows])]


@kernel
def _draw(
    weights: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    chance: np.ndarray,
    offered: np.ndarray,
    own_term: np.ndarray,
) -> np.ndarray:
    """The k-th nearest candidate is drawn with weight 1 / k. `weights` are the wanted features times -2."""
    odds = np.cumsum(1 / np.arange(1, NEAREST + 1))
    drawn = np.empty(len(weights), np.int64)
    room = np.empty(len(own_term), np.float32)
    best = np.empty(NEAREST, np.int64)
    for day in range(len(weights)):
        count = last[day] - first[day]
        # The squared distance, less the wanted day's own term, which is the same for all.
        distance = room[:count]
        distance[:] = own_term[first[day] : last[day]]
        for feature in range(0, weights.shape[1], 4):  # four at a time halves the traffic to memory
            w0, w1, w2, w3 = weights[day, feature : feature + 4]
            v0 = offered[feature, first[day] : last[day]]
            v1 = offered[feature + 1, first[day] : last[day]]
            v2 = offered[feature + 2, first[day] : last[day]]
            v3 = offered[feature + 3, first[day] : last[day]]
            for n in range(count):
                distance[n] += w0 * v0[n] + w1 * v1[n] + w2 * v2[n] + w3 * v3[n]
        rank = np.searchsorted(odds, chance[day] * odds[min(NEAREST, count) - 1])
        worst = np.float32(np.inf)
        for candidate in range(count):
            if distance[candidate] < worst:
                slot = min(candidate, rank)
                while slot and distance[candidate] < distance[best[slot - 1]]:
                    best[slot] = best[slot - 1]
                    slot -= 1
                best[slot] = candidate
                if candidate >= rank:
                    worst = distance[best[rank]]
        drawn[day] = first[day] + best[rank]
    return drawn
