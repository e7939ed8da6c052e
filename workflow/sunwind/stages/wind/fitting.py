"""Fits an adjustment of daily wind speed. All places are worked on together, in memory."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.keys import AUTO
from sunwind.core.variables import BY_PLACE
from sunwind.numerics.scores.safety import mend_for
from sunwind.numerics.training import (
    Train,
    anomaly_correlation,
    seasons_of_data,
    short_records,
    years_of_data,
)
from sunwind.stages.wind.adjustment import COMMON_TABLES, adjust_sites, fit_sites
from sunwind.stages.wind.checks import check_training, steady_years
from sunwind.stages.wind.choice import choose
from sunwind.stages.wind.kernels.gaps import comparable
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.methods import load_method
from sunwind.stages.wind.pairing import Pair, load_pair
from sunwind.store import provenance
from sunwind.store.notes import warn


def fit(
    reference: xr.DataArray, model: xr.DataArray, method: str = "TC", train: Train = None, **options: Any
) -> xr.Dataset:
    """Fit a method, and record what its results rest on and what is wrong with them."""
    pair = load_pair(reference, model, train)
    choice = choose(pair, method, options)
    notes = [
        *pair.training.warnings,
        *short_records(seasons_of_data(*pair.reference), pair.training.reference),
        *choice.warnings(),
    ]
    if pair.stuck:
        notes.append(f"The model never varies at {pair.stuck} place(s), so they are taken as masked.")
    state = xr.Dataset(
        {"cell": ("point", pair.cells, {"long_name": "number of the place"})}, pair.places.coords
    )
    tables = fit_sites(pair.reference, pair.model, pair.position, choice.method, notes)
    descriptions = {**COMMON_TABLES, **load_method(choice.name).TABLES}
    for name, table in tables.items():
        meaning, dims, dtype = descriptions[name]
        state[name] = ((*dims, "point"), np.asarray(table, dtype), {"long_name": meaning})
    if "height" in reference.coords:
        state.coords["height"] = reference["height"].variable.compute()
    state.attrs = {"variable": "sfcWind", **choice.attributes(), **pair.training.attributes()}
    if "height" in model.coords:
        state.attrs["model_height"] = float(model["height"])
    for note in notes:
        warn(state, note)

    result = Record(adjust_sites(tables, pair.model, choice.name), pair.model.days)
    missed = check_training(pair, result, mend_for(method == AUTO))
    missed += steady_years(pair.reference, result, pair.places.names(pair.cells))
    provenance.caution(state, [*provenance.cautions_of(reference), *missed])
    return _with_basis(state, pair, reference)


def _with_basis(state: xr.Dataset, pair: Pair, reference: xr.DataArray) -> xr.Dataset:
    """Add the years and errors that the results of a fit rest on."""
    model = pair.model.where(comparable(pair.model, pair.reference, pair.training.is_shared))
    inherited = {
        name: values[pair.reference_cells]
        for name in ("reference_years", "predictive_sd", "kriging_sd")
        if (values := provenance.by_place(reference, name)) is not None
    }
    years = years_of_data(pair.reference.values)
    basis = inherited | {
        "reference_years": provenance.years_behind(reference, years, inherited.get("reference_years")),
        "model_years": years_of_data(model.values),
    }
    for name, values in basis.items():
        field = np.full(pair.places.size, np.nan, dtype=np.float32)
        field[pair.cells] = values
        state[name] = (pair.places.dims, field.reshape(pair.places.shape), BY_PLACE[name])
    shared = pair.training.is_shared
    return state.assign_attrs(
        weather_correlation=anomaly_correlation(*pair.reference, *model) if shared else 0
    )
