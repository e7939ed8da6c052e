"""Adjustment of daily wind speed on xarray objects. All places are worked on together, in memory."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, places_of, single_series
from sunwind.core.keys import AUTO
from sunwind.core.variables import BY_PLACE, cf_attributes
from sunwind.numerics.scores.safety import mend_for
from sunwind.numerics.training import (
    Train,
    anomaly_correlation,
    baseline_gaps,
    baseline_warnings,
    seasons_of_data,
    short_records,
    years_of_data,
)
from sunwind.stages.wind.checks import check_training, steady_years
from sunwind.stages.wind.choice import choose
from sunwind.stages.wind.kernels.adjustment import adjust_sites, fit_sites
from sunwind.stages.wind.kernels.gaps import comparable
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.pairing import Pair, load_pair, read_record
from sunwind.stages.wind.tables import TABLES
from sunwind.store import provenance
from sunwind.store.averages import common_dates, period_warnings, time_mean
from sunwind.store.changes import lost_values
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn

VARIABLE = "sfcWind"


def fit(
    reference: xr.DataArray, model: xr.DataArray, method: str = "TC", train: Train = None, **options: Any
) -> xr.Dataset:
    """Fit the adjustment of a model's daily wind speed to a reference's, jointly across places.

    Parameters
    ----------
    reference, model
        Daily `sfcWind`, in m s-1, at the same places.
    method
        A method's name, or "auto" for the one that is best on held-out years.
    train
        The first and last year to fit on, or ``{"reference": years, "model": years}``. By default the shared years.
    **options
        `covariance`, `transport`, `clusters` and `seed`.

    Returns
    -------
    xarray.Dataset
        Tables by `point`, whose place `cell` gives. Its attributes name the `method`, and hold any `warnings`.
    """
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
    for name, table in tables.items():
        dims, meaning = TABLES[name.rpartition("_")[2]]
        values = table.astype(np.float32, copy=False) if name in ("map", "correlation") else table
        state[name] = ((*dims, "point"), values, {"long_name": meaning})
    if "height" in reference.coords:
        state.coords["height"] = reference["height"].variable.compute()
    state.attrs = {"variable": VARIABLE, **choice.attributes(), **pair.training.attributes()}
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
    """Add what the results of a fit rest on."""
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


def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    """Adjust a model's daily wind speed.

    Parameters
    ----------
    fit
        What `fit` returned.
    data
        Any run of the model, in m s-1, at the places of the fit and the height of its model.
    baseline
        The model that was fitted. With it, the model's change from the training years to `data` is kept.

    Returns
    -------
    xarray.Dataset
        The wind at the reference's height. Its attribute `warnings` counts any values that had no adjustment.
    """
    result, warnings = adjusted(fit, data, baseline)
    for message in warnings:
        warn(result, message)
    return result


def adjusted(
    fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None
) -> tuple[xr.Dataset, list[str]]:
    """The result of `apply` and its warnings, which a study leaves to its summary."""
    places, cells = places_of(fit), fit["cell"].values
    state = {
        str(name): table.transpose(..., "point").values
        for name, table in fit.data_vars.items()
        if name not in BY_PLACE
    }
    _check_height(fit, data, "data to adjust")
    history, remarks = None, []
    if baseline is not None:
        _check_height(fit, baseline, "baseline")
        remarks = baseline_warnings(days_of(baseline["time"]), fit.attrs["train"])
        history = _at(baseline, "baseline", places, cells, tuple(fit.attrs["train"]))
        # An older fit does not say how many years it had, but needed some.
        fitted = (
            fit["model_years"].values.ravel()[cells] if "model_years" in fit else np.full(len(cells), 0.01)
        )
        gaps = baseline_gaps(years_of_data(history.values), fitted)
        remarks = remarks or gaps
    speeds = np.full((data.sizes["time"], places.size), np.nan, dtype=np.float32)
    record = _at(data, "data to adjust", places, cells)
    speeds[:, cells] = adjust_sites(state, record, fit.attrs["method"], history)
    if history is not None:
        remarks += period_warnings("data", record.days, common_dates(history.days, record.days))
    remarks += lost_values("the data", time_mean(data, places).days - np.isfinite(speeds).sum(axis=0))

    attributes = described_like(data, places) | cf_attributes(VARIABLE)
    result = xr.Dataset(
        {VARIABLE: (("time", *places.dims), speeds.reshape(-1, *places.shape), attributes)},
        {"time": data["time"].variable, **places.coords},
        {"variable": VARIABLE, "method": fit.attrs["method"], "preserve_trend": int(baseline is not None)},
    )
    if "height" in fit.coords:
        result = result.assign_coords(height=fit["height"].variable)
    return provenance.from_fit(result, fit, data), remarks


def _check_height(fit: xr.Dataset, data: xr.DataArray, role: str) -> None:
    single_series(data, role)
    height = fit.attrs.get("model_height")
    if height is not None and not np.isclose(own := float(data.coords.get("height", height)), height):
        raise InputError(
            f"the {role} is at {own:g} m, but the model that was fitted is at {height:g} m. "
            "Use data at that height, or mend the `height` of either dataset."
        )


def _at(
    data: xr.DataArray, role: str, places: Places, cells: np.ndarray, years: tuple[int, int] | None = None
) -> Record:
    own = single_series(data, role)
    match = match_places(places, among=own)
    if (match < 0).any():
        raise InputError(
            f"the {role} has {own.describe()}, but needs {places.describe()}. "
            "Give both the same `region`, or regrid it first."
        )
    return read_record(data, own, match[cells], years)
