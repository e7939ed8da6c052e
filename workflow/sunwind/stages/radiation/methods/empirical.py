"""Quantile mapping between the empirical distributions of value / bound.

The map is linear between quantiles, and runs on to (0, 0) and (1, 1), so it is monotone and keeps the bounds.
"""

import numpy as np

from sunwind.core.calendars import with_leap_day
from sunwind.numerics.quantiles import KNOTS, map_in_place, window_quantiles
from sunwind.stages.radiation.kernels.bounds import daily_bound
from sunwind.stages.radiation.kernels.by_day import fractions_of, scale_in_place
from sunwind.stages.radiation.kernels.fluxes import DAILY_REACH, Fluxes, Tables
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.methods.contract import SIDES, Axis, for_both_sides

PROBABILITIES = (np.arange(50) + 0.5) / 50
AXES = (
    Axis("knot", KNOTS + 1, "day of the year at the window's centre"),
    Axis("probability", PROBABILITIES, "cumulative probability"),
)
TABLES = for_both_sides("quantile", "1", AXES) | for_both_sides("bound", "W m-2")


def fit(reference: Fluxes, model: Fluxes, recipe: Recipe) -> Tables:
    """Estimate each side's upper bound, and the seasonal quantiles of its values as fractions of that."""
    tables = {}
    for side, series in (("model", model), ("target", reference)):
        bound = daily_bound(series, recipe)
        tables[f"{side}_bound"] = bound
        tables[f"{side}_quantile"] = window_quantiles(
            _fractions(series, bound, np.float32), series.days, DAILY_REACH, PROBABILITIES
        )
    return tables | {"limit": tables["target_bound"]}


def adjust(tables: Tables, data: Fluxes, recipe: Recipe) -> np.ndarray:
    """Map each fraction of the model's bound to the fraction of the target's that has the same rank."""
    ends = ((0, 0), (1, 1), (0, 0))
    quantiles = (np.pad(tables[f"{side}_quantile"], ends, constant_values=(0, 1)) for side in SIDES)
    mapped = map_in_place(_fractions(data, tables["model_bound"], np.float64), data.days, *quantiles)
    scale_in_place(mapped, data.days.slot, with_leap_day(tables["target_bound"]))
    if (dark := data.values <= 0).any():
        mapped[dark] *= 0  # no light stays no light
    return mapped


def _fractions(series: Fluxes, bound: np.ndarray, dtype: type) -> np.ndarray:
    return fractions_of(series.values, series.days.slot, with_leap_day(np.maximum(bound, 1e-30)), dtype)
