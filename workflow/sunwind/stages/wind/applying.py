"""Adjusts one run of a model with a fit. The exact scheme works in memory, and the local one is lazy."""

from collections.abc import Callable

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
from sunwind.stages.wind.local.applying import PatchedRun
from sunwind.stages.wind.pairing import read_record
from sunwind.stages.wind.schemes import LOCAL
from sunwind.store import provenance
from sunwind.store.averages import common_dates, period_warnings, time_mean
from sunwind.store.changes import lost_values
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.series import SeriesReader

VARIABLE = "sfcWind"


class WholeRun:
    """A run of a model, adjusted at all places together."""

    def __init__(self, fit: xr.Dataset, data: SeriesReader, baseline: SeriesReader | None) -> None:
        self.places = places_of(fit)
        self.data = data.data
        cells = fit["cell"].values
        state = {
            str(name): table.transpose(..., "point").values
            for name, table in fit.data_vars.items()
            if name not in BY_PLACE
        }
        history = None
        self.gaps: list[str] = []
        if baseline is not None:
            history = read_record(baseline, cells, tuple(fit.attrs["train"]))
            # An older fit does not say how many years it had, but needed some.
            fitted = (
                fit["model_years"].values.ravel()[cells]
                if "model_years" in fit
                else np.full(len(cells), 0.01)
            )
            self.gaps = baseline_gaps(years_of_data(history.values), fitted)
        self.values = np.full((len(data.days), self.places.size), np.nan, dtype=np.float32)
        self.values[:, cells] = adjust_sites(state, read_record(data, cells), fit.attrs["method"], history)

    def speeds(self) -> np.ndarray:
        """Return (time, *places)."""
        return self.values.reshape(-1, *self.places.shape)

    def baseline_gaps(self) -> list[str]:
        return self.gaps

    def lost(self) -> np.ndarray:
        """Count, by place, the values that have no adjustment."""
        return time_mean(self.data, self.places).days - np.isfinite(self.values).sum(axis=0)


def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    """Adjust a run of the model, and warn of what could not be adjusted."""
    result, warnings = adjusted(fit, data, baseline)
    for message in warnings():
        warn(result, message)
    return result


def adjusted(
    fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None
) -> tuple[xr.Dataset, Callable[[], list[str]]]:
    """Return the adjusted run, and a function that finds its warnings. A study leaves those to its summary."""
    places = places_of(fit)
    _check_height(fit, data, "data to adjust")
    past = None
    remarks: list[str] = []
    if baseline is not None:
        _check_height(fit, baseline, "baseline")
        remarks = baseline_warnings(days_of(baseline["time"]), fit.attrs["train"])
        past = SeriesReader(baseline, "baseline", on=places)
    reader = SeriesReader(data, "data to adjust", on=places)
    run = (PatchedRun if fit.attrs.get("scheme") == LOCAL else WholeRun)(fit, reader, past)

    def warnings() -> list[str]:
        found = remarks or run.baseline_gaps()
        if past is not None:
            history = past.days[past.rows(tuple(fit.attrs["train"]))]
            found = [*found, *period_warnings("data", reader.days, common_dates(history, reader.days))]
        return [*found, *lost_values("the data", run.lost())]

    attributes = described_like(data, places) | cf_attributes(VARIABLE)
    result = xr.Dataset(
        {VARIABLE: (("time", *places.dims), run.speeds(), attributes)},
        {"time": data["time"].variable, **places.coords},
        {"variable": VARIABLE, "method": fit.attrs["method"], "preserve_trend": int(baseline is not None)},
    )
    if "height" in fit.coords:
        result = result.assign_coords(height=fit["height"].variable)
    return provenance.from_fit(result, fit, data), warnings


def _check_height(fit: xr.Dataset, data: xr.DataArray, role: str) -> None:
    single_series(data, role)
    height = fit.attrs.get("model_height")
    if height is not None and not np.isclose(own := float(data.coords.get("height", height)), height):
        raise InputError(
            f"the {role} is at {own:g} m, but the model that was fitted is at {height:g} m. "
            "Use data at that height, or mend the `height` of either dataset."
        )
