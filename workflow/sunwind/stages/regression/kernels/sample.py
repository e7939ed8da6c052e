"""The days of one month group, laid out by year so that years can be taken out one at a time."""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import Days
from sunwind.stages.regression.kernels.variance import Season


class Layout(NamedTuple):
    """The days of a month group as arrays of (year, step), with short years padded."""

    position: np.ndarray  # in the time axis
    used: np.ndarray
    skipped: np.ndarray  # days left out before each step

    def spread(self, series: np.ndarray) -> np.ndarray:
        """Lay a series of (..., time) out as (..., year, step)."""
        return np.take(series, self.position, axis=-1)


def layout_of(days: Days, chosen: np.ndarray) -> Layout:
    positions = np.flatnonzero(chosen)
    _, starts, year = np.unique(days.year[positions], return_index=True, return_inverse=True)
    step = np.arange(len(positions)) - starts[year]
    index = np.full((len(starts), step.max() + 1), -1)
    index[year, step] = positions
    number = days.number[index]
    return Layout(index, index >= 0, np.maximum(np.diff(number, prepend=number[:, :1]) - 1, 0))


class Sample(NamedTuple):
    """The design and the response of a month group. Days that are not `present` hold 0."""

    columns: np.ndarray  # (column, cell, year, step): 1, the predictors, the harmonics, then y; less `centre`
    centre: np.ndarray  # (column, cell)
    present: np.ndarray  # (cell, year, step)
    variance: np.ndarray  # (predictor, cell, year, step), of the kriging error
    skipped: np.ndarray
    season: Season


def sample_of(
    layout: Layout,
    y: np.ndarray,
    x: np.ndarray,
    variance: np.ndarray | None,
    seasons: np.ndarray,
    season: Season,
) -> Sample:
    """Build a sample from y (cell, time), x and its variance (predictor, cell, time), and seasons (harmonic, time)."""
    count = len(x)
    columns = np.empty((count + len(seasons) + 2, len(y), *layout.position.shape))
    columns[1 : count + 1] = layout.spread(x)
    columns[-1] = layout.spread(y)
    columns[count + 1 : -1] = layout.spread(seasons)[:, None]
    present = np.isfinite(columns[1:].sum(axis=0)) & layout.used
    columns[0] = present
    np.copyto(columns, 0, where=~present)
    centre = columns.sum(axis=(2, 3)) / np.maximum(present.sum(axis=(1, 2)), 1)
    centre[0] = 0
    columns[1:] -= centre[1:, :, None, None]
    np.copyto(columns, 0, where=~present)
    if variance is None:
        spread = np.broadcast_to(0.0, (count, *present.shape))
    else:
        spread = np.where(present, layout.spread(variance), 0).astype(np.float64)
    return Sample(columns, centre, present, spread, layout.skipped, season)


def harmonics_of(days: Days, count: int) -> np.ndarray:
    """The cosine and the sine of each harmonic of the year, as (2 count, time)."""
    angle = 2 * np.pi * np.arange(1, count + 1)[:, None] * days.fraction_of_year
    return np.stack([np.cos(angle), np.sin(angle)], axis=1).reshape(2 * count, len(days))
