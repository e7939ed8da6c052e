"""Months as Gaussian noise on the long-term means, and days from a Markov library, both on correlated streams."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from sunwind.core.calendars import Days
from sunwind.core.seeding import Key, stream
from sunwind.stages.synthesis.clearness.library import Library
from sunwind.stages.synthesis.records import top_of_atmosphere

CLEAREST_MONTH = 0.85
FEWEST_CENTRED_YEARS = 5
STRETCH, RUN_IN = 365, 30  # days
VALUES_AT_ONCE = 1_000_000


class Generator(NamedTuple):
    means: np.ndarray  # (12, site)
    spread: float
    lat: np.ndarray
    library: Library
    monthly_root: np.ndarray  # times its transpose, the correlation of the streams
    daily_root: np.ndarray

    def simulate(self, days: Days, key: Key) -> np.ndarray:
        """Generate whole years of daily clearness, as (time, site)."""
        month = 12 * (days.year - days.year[0]) + days.month - 1
        years = (month[-1] + 1) // 12
        count = len(self.lat)
        noise = monthly_noise(self.means, self.spread, self.monthly_root, years, (*key, "monthly"))
        monthly = (self.means + noise).reshape(-1, count)
        normals = stream(*key, "daily").standard_normal((RUN_IN + len(days), count))
        rows = max(VALUES_AT_ONCE // count, 1)
        root = self.daily_root.astype(np.float64)
        for start in range(0, len(normals), rows):
            normals[start : start + rows] = normals[start : start + rows] @ root.T
        result = np.empty((len(days), count), np.float32)
        width = max(VALUES_AT_ONCE // len(days), 1)
        for part in (slice(start, start + width) for start in range(0, count, width)):
            classes = self.library.class_of(monthly[:, part])
            position = walk(self.library, classes[month], ndtr(normals[:, part]))
            weights = top_of_atmosphere(days, self.lat[part]) + 1e-6
            bounds = self.library.low[classes], self.library.high[classes]
            result[:, part] = meet_means(position, month, weights, monthly[:, part], *bounds)
        return result


def spreads(means: np.ndarray, spread: float) -> np.ndarray:
    """Less than `spread` where a mean is too near to darkness or to a clear sky."""
    return np.minimum(spread, _room(means) / 2.5)


def _room(means: np.ndarray) -> np.ndarray:
    return np.minimum(0.9 * means, np.maximum(CLEAREST_MONTH - means, 0.02))


def monthly_noise(means: np.ndarray, spread: float, root: np.ndarray, years: int, key: Key) -> np.ndarray:
    """Draw each month's departure from its long-term mean, as (year, 12, site).

    Given years enough, it sums to 0 over them, so that each member has the long-term means.
    """
    normals = stream(*key).standard_normal((years, 12, len(root)))
    if years >= FEWEST_CENTRED_YEARS:
        normals = (normals - normals.mean(axis=0)) * np.sqrt(years / (years - 1))
    noise = (normals.reshape(-1, len(root)) @ root.T).reshape(normals.shape) * spreads(means, spread)
    return np.clip(noise, -_room(means), _room(means))


def walk(library: Library, classes: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """Each day's position in its class's range, from 0 to 1. `uniform` starts RUN_IN days before `classes`.

    Chains on the same random numbers merge within days, so all stretches run side by side, each after a run-in.
    """
    states = library.transition.shape[1]
    chances = library.transition.reshape(-1, states) + 1e-9
    below = np.pad(np.cumsum(chances, axis=1) / chances.sum(axis=1, keepdims=True), ((0, 0), (1, 0)))
    # The inverse distribution functions of all rows, end to end.
    knots = (below + 2 * np.arange(len(below))[:, None]).ravel()
    levels = np.tile(np.linspace(0, 1, states + 1), len(below))
    length = len(classes)
    width = library.high - library.low
    starts = np.arange(0, length, STRETCH)
    result = np.empty((len(starts), STRETCH, classes.shape[1]), np.float32)
    value = np.full((len(starts), classes.shape[1]), 0.5)
    for step in range(-RUN_IN, STRETCH):
        day = np.minimum(starts + step, length - 1)
        now = classes[np.maximum(day, 0)]
        low = library.low[now]
        span = width[now]
        state = np.clip((value - low) / span * states, 0, states - 1).astype(np.intp)
        position = np.interp(2 * (now * states + state) + uniform[day + RUN_IN], knots, levels)
        value = low + position * span
        if step >= 0:
            result[:, step] = position
    return result.reshape(-1, classes.shape[1])[:length]


def meet_means(
    position: np.ndarray,
    month: np.ndarray,
    weights: np.ndarray,
    target: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
) -> np.ndarray:
    """Clearness with each month's weighted mean on target. One factor on the odds of all its days keeps their order."""
    low = np.minimum(low, target / 2)
    high = np.maximum(high, np.minimum(target + 0.03, 1))
    starts = np.flatnonzero(np.diff(month, prepend=-1))
    weights = (weights / np.add.reduceat(weights, starts)[month]).astype(np.float32)
    position = np.clip(position, 1e-4, 1 - 1e-4)
    against = (1 - position) / position
    wanted = (target - low) / (high - low)
    shift = np.zeros(target.shape)
    for _ in range(50):  # Newton's method, which mostly takes four steps
        position = 1 / (1 + against * np.exp(-shift).astype(np.float32)[month])
        weighted = weights * position
        miss = wanted - np.add.reduceat(weighted, starts)
        if np.abs(miss).max() < 1e-5:
            break
        shift += np.clip(miss / (np.add.reduceat(weighted * (1 - position), starts) + 1e-9), -1, 1)
    return low[month] + (high - low)[month] * position
