"""How the types of the neighbouring days shift a day's normal score.

Air stays cold after a northerly, and the wind rises ahead of a low. With each day's own type alone, the series would
jump at every change of type, and a memory strong enough to make up for that would last too long.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from sunwind.numerics.windows import weighted_mean

FADING = 0.7  # from day to day, of the types before yesterday's
RIDGE = 1e-3
LEAST_REMAINDER = 0.2  # of a score's variance


class Neighbours(NamedTuple):
    """A regression of each series' score on the mean anomalies of tomorrow's, yesterday's and the earlier types."""

    slopes: np.ndarray  # (half, neighbour, series)
    usual: np.ndarray  # (half, type, series): the mean shift, which a type's distribution already holds
    remainder: np.ndarray  # (half, series): the deviation of the score that is left

    def shift(
        self, means: np.ndarray, half: np.ndarray, types: np.ndarray, recentre: bool = False
    ) -> np.ndarray:
        """The shift as (time, series), given the (half, type, series) `means`.

        `recentre` is for types that follow each other otherwise than the observed ones.
        """
        shift = np.zeros((len(types), means.shape[-1]))
        for slope, anomaly in zip(self.slopes.swapaxes(0, 1), _anomalies(means[half, types]), strict=True):
            shift += slope[half] * anomaly
        usual = _type_means(shift, half, types, means.shape[1]) if recentre else self.usual
        return shift - usual[half, types]


def fit_neighbours(scores: np.ndarray, means: np.ndarray, half: np.ndarray, types: np.ndarray) -> Neighbours:
    """Fit to normal `scores` as (time, series), which may have gaps."""
    anomalies = np.stack(list(_anomalies(means[half, types])), axis=1)
    centres = _type_means(anomalies, half, types, means.shape[1])
    present = np.isfinite(scores)
    centred = (anomalies - centres[half, types]) * present[:, None]
    slopes = np.zeros((len(means), *anomalies.shape[1:]))
    remainder = np.ones((len(means), scores.shape[1]))
    for own in np.unique(half):
        rows = half == own
        count = np.maximum(present[rows].sum(axis=0), 1)
        normal = np.einsum("tis,tjs->sij", centred[rows], centred[rows]) / count[:, None, None]
        moments = np.einsum("tis,ts->si", centred[rows], np.nan_to_num(scores[rows])) / count[:, None]
        solved = np.linalg.solve(normal + RIDGE * np.eye(normal.shape[1]), moments[..., None])[..., 0]
        slopes[own] = solved.T
        explained = np.einsum("si,sij,sj->s", solved, normal, solved)
        remainder[own] = np.sqrt(np.maximum(1 - explained, LEAST_REMAINDER))
    return Neighbours(slopes, (centres * slopes[:, None]).sum(axis=2), remainder)


def _anomalies(own: np.ndarray) -> Iterator[np.ndarray]:
    """From the mean anomaly of each day's type: tomorrow's, yesterday's, and a fading mean of the earlier ones."""
    padded = np.pad(own, ((2, 1), (0, 0)))
    yield padded[3:]
    yield padded[1:-2]
    yield lfilter([1 - FADING], [1, -FADING], padded[:-3], axis=0)


def _type_means(values: np.ndarray, half: np.ndarray, types: np.ndarray, kinds: int) -> np.ndarray:
    state = half * kinds + types % kinds
    means = np.zeros((2 * kinds, *values.shape[1:]))
    for each in np.unique(state):
        means[each] = weighted_mean(values[state == each])
    return means.reshape(2, kinds, *values.shape[1:])
