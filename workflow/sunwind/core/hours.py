"""Hourly time axes of any CF calendar as plain numbers, and the dates that the sun goes by."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, calendar_of, days_of
from sunwind.core.errors import InputError

REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "julian")
TROPICAL_YEAR = 365.2422  # days
# Solar dates count days from noon on 1 January 2000. That day has these numbers in NumPy and in cftime.
EPOCH_DAY = {"M": 10_957, "O": 2_451_545}


@dataclass(frozen=True)
class Hours:
    """An hourly axis, which may have gaps."""

    dates: xr.DataArray  # every UTC date from the first stamp's to the last's
    number: np.ndarray  # for each stamp, the hours since 00:00 of the first date

    @property
    def days(self) -> Days:
        return days_of(self.dates)


def hours_of(time: xr.DataArray) -> Hours:
    """Describe an hourly axis whose stamps start their hours, in UTC."""
    dates = every_date(time)
    seconds = (time.values - dates.values[0]).astype("timedelta64[s]").astype(np.int64)
    if (np.diff(seconds) < 1).any() or (seconds % 3600).any():
        raise InputError(
            "hourly data must be stamped once at each full hour of UTC. Pass it through sunwind.load."
        )
    return Hours(dates, seconds // 3600)


def every_date(time: xr.DataArray) -> xr.DataArray:
    """Each date from the first stamp's to the last's, in the axis' own calendar."""
    first, last = time.isel(time=[0, -1]).dt.floor("D").values
    return _axis(first, np.arange(_hours_between(first, last) // 24 + 1) * 24)


def hourly_axis(first_date: np.datetime64 | object, first_hour: int, count: int) -> xr.DataArray:
    """`count` hours, of which the first starts `first_hour` hours after 00:00 of a date."""
    return _axis(first_date, first_hour + np.arange(count))


def solar_dates(dates: xr.DataArray) -> np.ndarray:
    """The start of each date as the astronomers count it. A model's year is stretched over a real one."""
    days = days_of(dates)
    if calendar_of(dates) in REAL_CALENDARS:
        return days.number - EPOCH_DAY[dates.dtype.kind] - 0.5
    length = {"360_day": 360, "all_leap": 366, "366_day": 366}.get(calendar_of(dates), 365)
    years = days.year - 2000 + (dates.dt.dayofyear.values - 1) / length
    return years * TROPICAL_YEAR


def _hours_between(first: object, last: object) -> int:
    return int(np.timedelta64(last - first) / np.timedelta64(1, "h"))  # type: ignore[operator]


def _axis(start: object, hours: np.ndarray) -> xr.DataArray:
    if isinstance(start, np.datetime64):
        stamps = start + hours.astype("timedelta64[h]")
    else:
        stamps = start + hours.astype(object) * timedelta(hours=1)
    return xr.DataArray(stamps, {"time": stamps}, "time")
