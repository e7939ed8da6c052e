"""Adjusts one run of a model with a fit. All places are worked on together, in memory."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of, single_series
from sunwind.core.variables import BY_PLACE, cf_attributes
from sunwind.numerics.training import (
    baseline_gaps,
    baseline_warnings,
    years_of_data,
)
from sunwind.stages.wind.adjustment import adjust_sites
from sunwind.stages.wind.pairing import read_record
from sunwind.store import provenance
from sunwind.store.averages import common_dates, period_warnings, time_mean
from sunwind.store.changes import lost_values
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.series import SeriesReader

VARIABLE = "sfcWind"


def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    """Adjust a run of the model, and warn of what could not be adjusted."""
    result, warnings = adjusted(fit, data, baseline)
    for message in warnings:
        warn(result, message)
    return result


def adjusted(
    fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None
) -> tuple[xr.Dataset, list[str]]:
    """Return the adjusted run and, apart from it, its warnings, which a study leaves to its summary."""
    places = places_of(fit)
    cells = fit["cell"].values
    state = {
        str(name): table.transpose(..., "point").values
        for name, table in fit.data_vars.items()
        if name not in BY_PLACE
    }
    _check_height(fit, data, "data to adjust")
    history = None
    remarks: list[str] = []
    if baseline is not None:
        _check_height(fit, baseline, "baseline")
        remarks = baseline_warnings(days_of(baseline["time"]), fit.attrs["train"])
        history = read_record(SeriesReader(baseline, "baseline", on=places), cells, tuple(fit.attrs["train"]))
        # An older fit does not say how many years it had, but needed some.
        fitted = (
            fit["model_years"].values.ravel()[cells] if "model_years" in fit else np.full(len(cells), 0.01)
        )
        gaps = baseline_gaps(years_of_data(history.values), fitted)
        remarks = remarks or gaps
    speeds = np.full((data.sizes["time"], places.size), np.nan, dtype=np.float32)
    record = read_record(SeriesReader(data, "data to adjust", on=places), cells)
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
