"""Quantile mapping between normal or beta distributions (Lange 2018, Sect. 3.1).

y = F_target^-1(F_model(x)), with each distribution's mean, variance and bound taken by day of the year.
Monthly methods map 31-day running means, and scale each day by its mean's change.
"""

import numpy as np

from sunwind.core.calendars import with_leap_day
from sunwind.stages.radiation.kernels.beta import map_beta
from sunwind.stages.radiation.kernels.by_day import fractions_of, scale_in_place
from sunwind.stages.radiation.kernels.fluxes import Fluxes, Tables
from sunwind.stages.radiation.kernels.marginals import Marginal, at_time_scale, beta_shapes, estimate, is_flat
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.kernels.subgrid import Groups, downscale_moments, keep_unimodal
from sunwind.stages.radiation.methods.contract import SIDES, for_both_sides

TABLES = (
    for_both_sides("mean", "W m-2") | for_both_sides("variance", "W2 m-4") | for_both_sides("bound", "W m-2")
)


def fit(reference: Fluxes, model: Fluxes, recipe: Recipe) -> Tables:
    """Estimate each side's mean, variance and upper bound by day of the year."""
    source = at_time_scale(estimate(model, recipe), recipe)
    target = estimate(reference, recipe)
    return _tables(source, at_time_scale(target, recipe), target.bound, recipe)


def fit_fine_cells(reference: Fluxes, model: Fluxes, groups: Groups, recipe: Recipe) -> Tables:
    """Give each fine cell a target of its own, from a coarser reference. This is variant 2, which needs moments."""
    source = estimate(model, recipe)
    target = downscale_moments(model, source, estimate(reference, recipe), groups, recipe)
    daily_bound = target.bound
    target = at_time_scale(target, recipe)
    if not recipe.normal:
        target = keep_unimodal(target)
    return _tables(at_time_scale(source, recipe), target, daily_bound, recipe)


def adjust(tables: Tables, data: Fluxes, recipe: Recipe) -> np.ndarray:
    """Map each value to the target's quantile of the same probability. No light stays no light."""
    model, target = (
        Marginal(*(with_leap_day(tables[f"{side}_{part}"]) for part in Marginal._fields)) for side in SIDES
    )
    values = data.monthly if recipe.monthly else data.values
    slot = data.days.slot
    with np.errstate(invalid="ignore", divide="ignore"):
        mapped = (_map_normal if recipe.normal else _map_beta)(values, slot, model, target)
        known = np.isfinite(model.variance + target.variance)
        # A distribution without spread has no quantiles to match, so such days are scaled by the means.
        if (flat := known & (is_flat(model) | is_flat(target))).any():
            times, cells = np.nonzero(flat[slot])
            scale = np.where(model.mean > 0, target.mean / model.mean, 1.0)
            mapped[times, cells] = values[times, cells] * scale[slot[times], cells]
        if recipe.monthly:
            mapped *= np.where(values > 0, data.values / values, data.values)
    return mapped


def _tables(model: Marginal, target: Marginal, daily_bound: np.ndarray, recipe: Recipe) -> Tables:
    """Name the fitted arrays. A normal distribution sets no limit."""
    tables = {
        f"{side}_{part}": table
        for side, marginal in (("model", model), ("target", target))
        for part, table in marginal._asdict().items()
    }
    return tables | {"limit": np.full_like(daily_bound, np.inf) if recipe.normal else daily_bound}


def _map_normal(values: np.ndarray, slot: np.ndarray, model: Marginal, target: Marginal) -> np.ndarray:
    slope = np.sqrt(target.variance / model.variance)
    return values * slope[slot] + (target.mean - slope * model.mean)[slot]


def _map_beta(values: np.ndarray, slot: np.ndarray, model: Marginal, target: Marginal) -> np.ndarray:
    fraction = fractions_of(values, slot, model.bound, np.float64)
    mapped = map_beta(fraction, slot, *beta_shapes(model), *beta_shapes(target))
    scale_in_place(mapped, slot, target.bound)
    return mapped
