"""Quantile mapping of the anomalies from a smooth annual cycle.

With the cycle taken out, a window of two months holds one climate. It has twice the days of the usual window, so the
map takes less weather for bias.
"""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import YEAR_LENGTH, Days, with_leap_day
from sunwind.numerics.quantiles import map_in_place, window_quantiles
from sunwind.numerics.windows import fold_years
from sunwind.stages.temperature.kernels.smoothing import local_line
from sunwind.stages.temperature.kernels.temperatures import Temperatures

CYCLE_WIDTH = 15  # days: the standard deviation of the smoother's weights
QUANTILE_REACH = 30  # days on either side
NEAREST_DATA = 12  # days; a date that is further from all training data has no correction
PROBABILITIES = np.array([0.002, *(np.arange(50) + 0.5) / 50, 0.998])
BEYOND_ANY_ANOMALY = 200.0  # K


class QuantileMap(NamedTuple):
    """In K and single precision, as in a store. Cycles are (day, cell), and quantiles (knot, probability, cell)."""

    model_cycle: np.ndarray
    model_quantile: np.ndarray
    target_cycle: np.ndarray
    target_quantile: np.ndarray

    @property
    def has_holes(self) -> np.ndarray:
        """Whether each cell has a date without a correction."""
        return np.any([np.isnan(table).reshape(-1, table.shape[-1]).any(axis=0) for table in self], axis=0)

    def corrected(self, series: Temperatures) -> np.ndarray:
        """Map each value to the reference's of the same rank. Beyond the last quantile the offset stays the same."""
        values = anomalies(series, self.model_cycle)
        map_in_place(values, series.days, _extended(self.model_quantile), _extended(self.target_quantile))
        values += _each_day(self.target_cycle, series.days)
        return values


def fit_map(reference: Temperatures, model: Temperatures) -> QuantileMap:
    return QuantileMap(*_climate(model), *_climate(reference))


def anomalies(series: Temperatures, cycle: np.ndarray) -> np.ndarray:
    return series.values - _each_day(cycle, series.days)


def _climate(series: Temperatures) -> tuple[np.ndarray, np.ndarray]:
    cycle = _annual_cycle(series).astype(np.float32)
    departures = anomalies(series, cycle)
    return cycle, window_quantiles(departures, series.days, QUANTILE_REACH, PROBABILITIES).astype(np.float32)


def _annual_cycle(series: Temperatures) -> np.ndarray:
    folded = fold_years(series.values, series.days)
    counts = np.isfinite(folded).sum(axis=0, dtype=np.float64)
    day = np.arange(YEAR_LENGTH)
    apart = (day - day[:, None] + YEAR_LENGTH // 2) % YEAR_LENGTH - YEAR_LENGTH // 2
    sums = np.asarray(np.nansum(folded, axis=0, dtype=np.float64))
    cycle = local_line(sums, counts, apart / CYCLE_WIDTH)
    return np.where((np.abs(apart) <= NEAREST_DATA) @ counts > 0, cycle, np.nan)


def _each_day(cycle: np.ndarray, days: Days) -> np.ndarray:
    return with_leap_day(cycle)[days.slot]


def _extended(quantiles: np.ndarray) -> np.ndarray:
    """Add a far level at each end. Both sides get the same step, so the map runs on with a slope of 1."""
    ends = quantiles[:, [0, -1]].astype(np.float64)
    return np.concatenate(
        [ends[:, :1] - BEYOND_ANY_ANOMALY, quantiles, ends[:, 1:] + BEYOND_ANY_ANOMALY], axis=1
    )
