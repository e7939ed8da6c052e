"""A first-order Markov chain of the types, for each half-year."""

from bisect import bisect

import numpy as np

from sunwind.core.calendars import Days
from sunwind.stages.synthesis.circulation.kernels.types import HALVES, UNKNOWN, half_of


def frequencies(types: np.ndarray, days: Days, count: int) -> np.ndarray:
    """Each type's share of the days of each half-year, as (half, type)."""
    counts = np.zeros((len(HALVES), count))
    np.add.at(counts, (half_of(days)[types != UNKNOWN], types[types != UNKNOWN]), 1)
    return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)


def transitions(types: np.ndarray, days: Days, count: int) -> np.ndarray:
    """Estimate the probabilities of passing from type to type, as (half, from, to).

    The last `from` starts a half-year; it also counts for one day in every other row.
    """
    half = half_of(days)
    counts = np.zeros((len(HALVES), count + 1, count))
    steps = (
        (np.diff(days.number) == 1) & (np.diff(half) == 0) & (types[1:] != UNKNOWN) & (types[:-1] != UNKNOWN)
    )
    np.add.at(counts, (half[1:][steps], types[:-1][steps], types[1:][steps]), 1)
    counts += frequencies(types, days, count)[:, None] + 1e-12
    return counts / counts.sum(axis=2, keepdims=True)


def sequence(matrices: np.ndarray, days: Days, random: np.random.Generator) -> np.ndarray:
    thresholds = np.cumsum(matrices, axis=2)[..., :-1].tolist()
    types = []
    kind = last_half = UNKNOWN
    for half, chance in zip(half_of(days).tolist(), random.random(len(days)).tolist(), strict=True):
        kind = bisect(thresholds[half][kind if half == last_half else UNKNOWN], chance)
        last_half = half
        types.append(kind)
    return np.array(types)
