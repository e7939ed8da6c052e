"""The way back from transformed values to speeds, through the reference's quantiles of the whole year.

The inverse Yeo-Johnson transform is right only for normal values. At a site with two regimes, such as calm and
mistral, no lambda makes them so, and the inverse turns a normal tail into storms.
"""

import numpy as np

from sunwind.stages.wind.kernels.gaps import monthly_counts
from sunwind.stages.wind.kernels.record import Record

PROBABILITIES = np.array([0, 0.001, 0.003, *((np.arange(50) + 0.5) / 50), 0.997, 0.999, 1])
TAIL = 8  # levels that give a tail its slope


def levels(record: Record, like: Record) -> np.ndarray:
    """Find the quantiles of `record` as (level, site), with each calendar month weighted as it is in `like`."""
    weights = monthly_counts(like) / np.maximum(monthly_counts(record), 1)
    table = np.zeros((len(PROBABILITIES), weights.shape[1]))
    for site, values in enumerate(record.values.T):
        order = np.argsort(values)[: np.isfinite(values).sum()]
        weight = weights[record.days.month[order] - 1, site]
        if weight.any():
            below = (np.cumsum(weight) - weight / 2) / weight.sum()
            table[:, site] = np.interp(PROBABILITIES, below, values[order])
    return table


def reshaped(values: np.ndarray, source: np.ndarray, image: np.ndarray) -> np.ndarray:
    """Map values from one table of `levels` to another. Beyond the tables, the tails run on in a line."""
    result = np.column_stack([np.interp(*site) for site in zip(values.T, source.T, image.T, strict=True)])
    for end, inner, beyond in ((0, TAIL, np.minimum), (-1, -1 - TAIL, np.maximum)):
        run = source[end] - source[inner]
        slope = (image[end] - image[inner]) / np.where(np.abs(run) > 1e-9, run, np.inf)
        result += slope * beyond(values - source[end], 0)
    return result
