"""Fits and applies any radiation method on the cells of one tile, within physical limits."""

import numpy as np

from sunwind.core.calendars import with_leap_day
from sunwind.stages.radiation.kernels.bounds import ceiling, night_limit
from sunwind.stages.radiation.kernels.by_day import limit_in_place
from sunwind.stages.radiation.kernels.fluxes import Fluxes, Tables
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.kernels.subgrid import Groups, disaggregate
from sunwind.stages.radiation.kernels.transient import Move, with_change_kept
from sunwind.stages.radiation.methods import load_method
from sunwind.stages.radiation.methods.parametric import fit_fine_cells


def fit_cells(reference: Fluxes, model: Fluxes, recipe: Recipe) -> Tables:
    """Fit to a reference on the model's own cells."""
    tables = load_method(recipe.name).fit(reference, model, recipe)
    return tables | {"limit": _physical(tables["limit"], night_limit(reference, recipe), model, recipe)}


def fit_aggregates(
    reference: Fluxes, model: Fluxes, groups: Groups, fine_bound: np.ndarray, recipe: Recipe
) -> Tables:
    """Fit the model's coarse means (variant 1). A fine cell carries its coarse cell's tables, and its own bound."""
    coarse = fit_cells(reference, groups.aggregate(model), recipe)
    tables = {name: groups.spread(table) for name, table in coarse.items()}
    return tables | {"fine_bound": _physical(fine_bound, night_limit(model, recipe), model, recipe)}


def fit_downscaled(reference: Fluxes, model: Fluxes, groups: Groups, recipe: Recipe) -> Tables:
    """Fit each fine cell to a target of its own (variant 2, which only the parametric methods have)."""
    tables = fit_fine_cells(reference, model, groups, recipe)
    night = groups.spread(night_limit(reference, recipe))
    return tables | {"limit": _physical(tables["limit"], night, model, recipe)}


def _physical(bound: np.ndarray, night: np.ndarray, model: Fluxes, recipe: Recipe) -> np.ndarray:
    """Lower a bound to what the polar night and physics allow."""
    return np.minimum(np.minimum(bound, night), ceiling(model, recipe))


def apply_cells(
    tables: Tables, data: Fluxes, groups: Groups | None, recipe: Recipe, baseline: Fluxes | None = None
) -> np.ndarray:
    """Correct the data, and keep the model's change from any `baseline` to it. Variant 1 needs its `groups`."""
    if groups is None or "fine_bound" not in tables:
        return _correct(tables, data, recipe, baseline)[0]
    coarse_tables = {name: groups.first(table) for name, table in tables.items()}
    coarse_baseline = None if baseline is None else groups.aggregate(baseline)
    coarse, move = _correct(coarse_tables, groups.aggregate(data), recipe, coarse_baseline)
    if move is None:
        bound = data.each_day(tables["fine_bound"])
    else:
        bound = move.across_cells(groups.spread).of(tables["fine_bound"], data, recipe)
    return disaggregate(data.values, bound, coarse, groups)


def _correct(
    tables: Tables, data: Fluxes, recipe: Recipe, baseline: Fluxes | None
) -> tuple[np.ndarray, Move | None]:
    adjust = load_method(recipe.name).adjust

    def plain(series: Fluxes) -> np.ndarray:
        mapped = adjust(tables, series, recipe)
        limit_in_place(mapped, series.days.slot, with_leap_day(tables["limit"]))
        return mapped

    if baseline is None:
        return plain(data), None
    return with_change_kept(data, baseline, plain, tables["limit"], recipe)
