"""The time axis of hourly means: each is stamped at its start, in UTC, and has bounds."""

import cftime
import numpy as np
import xarray as xr

from sunwind.core.calendars import calendar_of

BOUNDS = "time_bnds"
SECONDS = "seconds since 1970-01-01"


def seconds_of(time: xr.DataArray) -> np.ndarray:
    """Whole seconds since 1970, in the axis' own calendar."""
    if time.dtype.kind == "M":
        return time.values.astype("datetime64[s]").astype(np.int64)
    return np.asarray(cftime.date2num(time.values, SECONDS, calendar_of(time))).astype(np.int64)


def stamps_like(time: xr.DataArray, seconds: np.ndarray) -> np.ndarray:
    """Seconds since 1970 as stamps of the same type and calendar as `time`."""
    if time.dtype.kind == "M":
        return seconds.astype("datetime64[s]").astype(time.dtype)
    return np.asarray(cftime.num2date(seconds, SECONDS, calendar_of(time)))


def has_hours(time: xr.DataArray) -> bool:
    """Whether any stamp lies after midnight."""
    return bool(time.dt.hour.any())


def time_encoding(time: xr.DataArray, unit: str) -> dict[str, str]:
    """How a file counts this axis, in `days` or `hours`."""
    units = f"{unit} since {int(time[0].dt.year):04d}-01-01 00:00:00"
    return {"units": units, "calendar": calendar_of(time), "dtype": "int32"}


def with_hour_bounds(dataset: xr.Dataset) -> xr.Dataset:
    """The dataset with the start and the end of each hour, as CF's time bounds."""
    time = dataset["time"]
    edges = stamps_like(time, seconds_of(time)[:, None] + [0, 3600])
    dataset = dataset.assign_coords(
        {"time": time.assign_attrs(bounds=BOUNDS).variable, BOUNDS: (("time", "bnds"), edges)}
    )
    for name in ("time", BOUNDS):
        dataset.variables[name].encoding = time_encoding(time, "hours")
    return dataset
