"""Fits an adjustment of daily wind speed. The exact scheme works in memory, and the local one is lazy."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.keys import AUTO
from sunwind.core.variables import BY_PLACE
from sunwind.numerics.choices import Choice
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
from sunwind.stages.wind.held_out import sampled
from sunwind.stages.wind.kernels.gaps import comparable
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.local.fitting import PatchFitter, sample_of, sampled_sites
from sunwind.stages.wind.local.survey import Survey
from sunwind.stages.wind.methods import load_method
from sunwind.stages.wind.methods.contract import Options
from sunwind.stages.wind.pairing import Pair, exact_cells, load_pair, open_sources
from sunwind.stages.wind.schemes import LOCAL
from sunwind.store import provenance
from sunwind.store.notes import warn


class Fitted(NamedTuple):
    """What either scheme found."""

    tables: xr.Dataset
    choice: Choice[Options]
    notes: list[str]
    checked: Pair  # the sites at which the training years are judged
    adjusted: np.ndarray  # the model there
    # The rest is of all sites.
    cells: np.ndarray
    seasons: np.ndarray
    reference_years: np.ndarray
    model_years: np.ndarray


def fit(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str = "TC",
    train: Train = None,
    scheme: str = AUTO,
    **options: Any,
) -> xr.Dataset:
    """Fit a method, and record what its results rest on and what is wrong with them."""
    sources = open_sources(reference, model, train)
    cells = exact_cells(sources, scheme)
    found = (
        _local(Survey(sources), method, options)
        if cells is None
        else _exact(load_pair(sources, cells), method, options)
    )
    state = found.tables
    pair = found.checked
    if "height" in reference.coords:
        state.coords["height"] = reference["height"].variable.compute()
    state.attrs = {
        "variable": "sfcWind",
        **found.choice.attributes(),
        **pair.training.attributes(),
        **state.attrs,
    }
    if "height" in model.coords:
        state.attrs["model_height"] = float(model["height"])
    notes = [
        *pair.training.warnings,
        *short_records(found.seasons, pair.training.reference),
        *found.choice.warnings(),
    ]
    if pair.stuck:
        notes.append(f"The model never varies at {pair.stuck} place(s), so they are taken as masked.")
    for note in (*notes, *found.notes):
        warn(state, note)

    result = Record(found.adjusted, pair.model.days)
    missed = check_training(pair, result, mend_for(method == AUTO))
    missed += steady_years(pair.reference, result, pair.places.names(pair.cells))
    provenance.caution(state, [*provenance.cautions_of(reference), *missed])
    return _with_basis(state, found, reference, sources.match[found.cells])


def _exact(pair: Pair, method: str, options: dict[str, Any]) -> Fitted:
    choice = choose(sampled(pair), method, options)
    notes: list[str] = []
    state = xr.Dataset(
        {"cell": ("point", pair.cells, {"long_name": "number of the place"})}, pair.places.coords
    )
    tables = fit_sites(pair.reference, pair.model, pair.position, choice.method, notes)
    descriptions = {**COMMON_TABLES, **load_method(choice.name).TABLES}
    for name, table in tables.items():
        about = descriptions[name]
        state[name] = ((*about.dims, "point"), np.asarray(table, about.dtype), {"long_name": about.meaning})
    adjusted = adjust_sites(tables, pair.model, choice.name)
    years = (years_of_data(record.values) for record in (pair.reference, _comparable_model(pair)))
    return Fitted(state, choice, notes, pair, adjusted, pair.cells, seasons_of_data(*pair.reference), *years)


def _local(survey: Survey, method: str, options: dict[str, Any]) -> Fitted:
    sample = sample_of(survey)
    choice = choose(sample, method, options)
    notes: list[str] = []
    fitter = PatchFitter(survey, choice.method, notes)
    adjusted, like = fitter.tried(sampled_sites(survey))
    places = sample.pair.places
    patch_of = np.full(places.size, -1, dtype=np.int32)
    for patch, sites in enumerate(survey.layout.patches):
        patch_of[survey.cells[sites]] = patch
    state = fitter.lazy_tables(like).assign_coords(places.coords).assign_attrs(scheme=LOCAL)
    state["patch_of_place"] = (
        places.dims,
        patch_of.reshape(places.shape),
        {"long_name": "number of the patch, or -1"},
    )
    return Fitted(
        state,
        choice,
        notes,
        sample.pair,
        adjusted,
        survey.cells,
        survey.seasons,
        survey.reference_years,
        survey.model_years,
    )


def _comparable_model(pair: Pair) -> Record:
    return pair.model.where(comparable(pair.model, pair.reference, pair.training.is_shared))


def _with_basis(
    state: xr.Dataset, found: Fitted, reference: xr.DataArray, reference_cells: np.ndarray
) -> xr.Dataset:
    """Add the years and errors that the results of a fit rest on."""
    pair = found.checked
    inherited = {
        name: values[reference_cells]
        for name in ("reference_years", "predictive_sd", "kriging_sd")
        if (values := provenance.by_place(reference, name)) is not None
    }
    basis = inherited | {
        "reference_years": provenance.years_behind(
            reference, found.reference_years, inherited.get("reference_years")
        ),
        "model_years": found.model_years,
    }
    for name, values in basis.items():
        field = np.full(pair.places.size, np.nan, dtype=np.float32)
        field[found.cells] = values
        state[name] = (pair.places.dims, field.reshape(pair.places.shape), BY_PLACE[name])
    shared = pair.training.is_shared
    return state.assign_attrs(
        weather_correlation=anomaly_correlation(*pair.reference, *_comparable_model(pair)) if shared else 0
    )
