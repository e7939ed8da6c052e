"""Quantile mapping between the empirical distributions of value / bound.

The map is linear between quantiles, and runs on to (0, 0) and (1, 1), so it is monotone and keeps the bounds.
"""

import numpy as np

from sunwind.numerics import quantiles
from sunwind.stages.radiation.kernels.series import DAILY_REACH, Series

PROBABILITIES = (np.arange(50) + 0.5) / 50


def fractions(series: Series, bound: np.ndarray) -> np.ndarray:
    fraction = series.each_day(np.maximum(bound, 1e-30))
    return np.clip(np.divide(series.values, fraction, out=fraction), 0, 1, out=fraction)


def window_quantiles(series: Series, bound: np.ndarray) -> np.ndarray:
    return quantiles.window_quantiles(fractions(series, bound), series.days, DAILY_REACH, PROBABILITIES)


def transfer(
    series: Series, model_bound: np.ndarray, model: np.ndarray, target_bound: np.ndarray, target: np.ndarray
) -> np.ndarray:
    """The corrected values, before limits. `model` and `target` come from `window_quantiles`."""
    ends = ((0, 0), (1, 1), (0, 0))
    tables = (np.pad(table, ends, constant_values=(0, 1)) for table in (model, target))
    mapped = quantiles.map_in_place(fractions(series, model_bound), series.days, *tables)
    mapped *= series.each_day(target_bound)
    mapped *= series.values > 0  # no light stays no light
    return mapped
