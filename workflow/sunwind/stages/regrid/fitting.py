"""Fits a regridding to its source. The fit lies on the source's places, and serves any target."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days
from sunwind.core.errors import InputError
from sunwind.stages.regrid.methods import load_statistical
from sunwind.stages.regrid.methods.contract import Options
from sunwind.stages.regrid.sources import extremes_of
from sunwind.store.series import SeriesReader


def fit(source: xr.DataArray, method: str = "kriging", **keys: Any) -> xr.Dataset:
    """Find the places that have data, and fit the method's model if it has one. `keys` are those of `Options`."""
    options = Options(**keys)
    model = load_statistical(method)
    whole = SeriesReader(source, "source")
    places = whole.places
    rows = training_rows(whole.days, options.train)
    # Fixed weights learn nothing, so every place serves them, whatever its years.
    training = SeriesReader(source.isel(time=rows), "source") if model and options.train else whole
    extremes = extremes_of(training, places)
    if not extremes.has_data.any():
        raise InputError("the source has no value in the training years. Check `train` and its `period`.")
    state = xr.Dataset({"has_data": (places.dims, extremes.has_data.reshape(places.shape))}, places.coords)
    if model:
        state = model.fit(training, extremes, whole, options).assign(state)
    return state.assign_attrs(
        variable=str(source.name), method=method, source_units=source.attrs.get("units", "")
    )


def training_rows(days: Days, train: tuple[int, int] | None) -> np.ndarray:
    """The numbers of the source's days within `train`, of which there must be some."""
    rows = np.flatnonzero(days.within(train)) if train else np.arange(len(days))
    if not len(rows):
        raise InputError(f"the source covers {days.year[0]}-{days.year[-1]}, outside `train`. Move `train`.")
    return rows
