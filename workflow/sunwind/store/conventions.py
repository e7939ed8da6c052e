"""The attributes that the CF conventions ask of a store."""

from typing import Any

import xarray as xr

from sunwind import __version__
from sunwind.core.calendars import calendar_of
from sunwind.core.geometry.places import Places
from sunwind.store.hours import BOUNDS

WITH_LEAP_SECONDS = ("standard", "proleptic_gregorian", "julian")
COORDINATES = {
    "time": {"standard_name": "time", "axis": "T"},
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
    "member": {"standard_name": "realization", "long_name": "member", "units": "1"},
    "site": {"long_name": "site id"},
}


def described_like(data: xr.DataArray, places: Places) -> dict[str, Any]:
    """The attributes of a variable that holds what `data` does, on `places`."""
    kept = {
        key: data.attrs[key]
        for key in ("units", "standard_name", "long_name", "cell_methods")
        if key in data.attrs
    }
    mappings = [name for name, coord in places.coords.items() if "grid_mapping_name" in coord.attrs]
    return kept | ({"grid_mapping": mappings[0]} if mappings else {})


def described(dataset: xr.Dataset, title: str) -> xr.Dataset:
    """`history` has no date, so that the same study always writes the same store."""
    dataset = dataset.copy()
    overall: dict[str, Any] = {"Conventions": "CF-1.11", "title": title}
    dataset.attrs = {**dataset.attrs, **overall, "history": f"Written by sunwind {__version__}"}
    for name, variable in dataset.variables.items():
        attributes = {**variable.attrs, **(COORDINATES.get(str(name), {}) if name in dataset.coords else {})}
        if name != BOUNDS and not attributes.keys() & {"long_name", "standard_name"}:
            attributes["long_name"] = str(name).replace("_", " ")
        if variable.dims == (name,) and name in ("lat", "lon"):
            attributes["axis"] = "Y" if name == "lat" else "X"
        if name == "tas" and attributes.get("standard_name") == "air_temperature":
            attributes["units_metadata"] = "temperature: on_scale"
        variable.attrs = attributes
    if "time" in dataset.dims and calendar_of(dataset["time"]) in WITH_LEAP_SECONDS:
        dataset["time"].attrs["units_metadata"] = "leap_seconds: none"
    series = (set(array.dims) == {"time", "site"} for array in dataset.data_vars.values())
    if "site" in dataset.coords and dataset.data_vars and all(series):
        dataset.attrs["featureType"] = "timeSeries"
        dataset["site"].attrs["cf_role"] = "timeseries_id"
    return dataset
