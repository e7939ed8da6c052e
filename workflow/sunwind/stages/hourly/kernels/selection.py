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
    by_feature = np.ascontiguousarray(features[rows].T)
    return rows[
        _draw(np.nan_to_num(wanted).astype(np.float32), first, last, chance, by_feature, own_term[rows])
    ]


@kernel
def _draw(
    wanted: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    chance: np.ndarray,
    offered: np.ndarray,
    own_term: np.ndarray,
) -> np.ndarray:
    """The k-th nearest candidate is drawn with weight 1 / k."""
    odds = np.cumsum(1 / np.arange(1, NEAREST + 1))
    drawn = np.empty(len(wanted), np.int64)
    room = np.empty(len(own_term), np.float32)
    best = np.empty(NEAREST, np.int64)
    for day in range(len(wanted)):
        count = last[day] - first[day]
        # The squared distance, less the wanted day's own term, which is the same for all.
        distance = room[:count]
        distance[:] = own_term[first[day] : last[day]]
        for feature in range(wanted.shape[1]):
            weight = np.float32(-2) * wanted[day, feature]
            values = offered[feature, first[day] : last[day]]
            for candidate in range(count):
                distance[candidate] += weight * values[candidate]
        rank = np.searchsorted(odds, chance[day] * odds[min(NEAREST, count) - 1])
        for candidate in range(count):
            slot = min(candidate, rank)
            if candidate <= rank or distance[candidate] < distance[best[rank]]:
                while slot and distance[candidate] < distance[best[slot - 1]]:
                    best[slot] = best[slot - 1]
                    slot -= 1
                best[slot] = candidate
        drawn[day] = first[day] + best[rank]
    return drawn
