"""Fits a correction of daily rsds or rlds. The result is lazy, tile by tile."""

import numpy as np
import xarray as xr

from sunwind.core.keys import AUTO
from sunwind.core.variables import BY_PLACE
from sunwind.numerics.scores.safety import mend_for
from sunwind.numerics.training import Train
from sunwind.stages.radiation.checks import check_training
from sunwind.stages.radiation.choice import choose
from sunwind.stages.radiation.kernels.fluxes import Tables
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.methods import load_method, recipe_of
from sunwind.stages.radiation.methods.contract import CellTable
from sunwind.stages.radiation.pairing import Pairing
from sunwind.store.notes import warn
from sunwind.store.provenance import caution, cautions_of
from sunwind.store.tiles import Output, Tile, map_tiles

YEARS = ("reference_years", "model_years")
LIMIT = CellTable("highest corrected daily value", "W m-2")
FINE_BOUND = CellTable("upper bound in disaggregation", "W m-2")


def fit(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str | None = None,
    train: Train = None,
    clear_sky: xr.DataArray | None = None,
) -> xr.Dataset:
    """Fit a method, and record what its results rest on and what is wrong with them."""
    # A wrong name is the first thing to say.
    recipe_of(None if method == AUTO else method, str(model.name))
    pairing = Pairing(reference, model, train, clear_sky)
    choice = choose(pairing, method)
    recipe = choice.method
    pairing.require_values()
    state = _lazy_tables(pairing, recipe)
    if pairing.nesting and "fine_bound" in state:
        attributes = {"long_name": "number of the reference cell", "ratio": list(pairing.nesting.ratio)}
        state["parent"] = (pairing.places.dims, pairing.nesting.parent.astype(np.int32), attributes)
    findings = check_training(pairing, recipe, mend_for(method == AUTO))
    state.attrs = {
        "variable": str(model.name),
        **choice.attributes(),
        **pairing.training.attributes(),
        "weather_correlation": findings.weather_correlation,
    }
    for message in (*pairing.warnings(recipe), *choice.warnings(), *findings.warnings):
        warn(state, message)
    caution(state, [*cautions_of(reference), *findings.cautions])
    return state


def _lazy_tables(pairing: Pairing, recipe: Recipe) -> xr.Dataset:
    tables = {**load_method(recipe.name).TABLES, "limit": LIMIT}
    if pairing.is_finer and recipe.variant == 1:
        tables["fine_bound"] = FINE_BOUND
    outputs = {
        name: Output({axis.name: len(axis.values) for axis in table.axes}) for name, table in tables.items()
    }

    def fitted(window: Tile) -> Tables:
        tile = pairing.tile(window)
        return tile.fit(recipe, pairing.years) | tile.years_of_data()

    state = map_tiles(fitted, pairing.places, outputs | dict.fromkeys(YEARS, Output({})), pairing.cuts)
    for name in YEARS:
        state[name].attrs = BY_PLACE[name]
    for name, table in tables.items():
        state[name].attrs = {"units": table.units, "long_name": table.meaning}
    axes = {axis.name: axis for table in tables.values() for axis in table.axes}
    return state.assign_coords(
        {name: (name, axis.values, {"long_name": axis.meaning}) for name, axis in axes.items()}
    )
