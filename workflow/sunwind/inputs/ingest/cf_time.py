"""CF time coordinates as whole seconds in their own calendar."""

import re

import cftime
import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.inputs.ingest.piece import DAY, EPOCH

SECONDS = {"d": DAY, "h": 3600, "min": 60, "s": 1, "milli": 1e-3, "ms": 1e-3, "micro": 1e-6, "nano": 1e-9}
CALENDARS = {"gregorian": "standard", "365_day": "noleap", "no_leap": "noleap", "366_day": "all_leap"}
ROUND_STEPS = (1, 60, 300, 600, 900, 1800, 3600)
ABSOLUTE = re.compile(r"(?i)\s*(day|month|year) as %Y")
ABSOLUTE_DAYS = re.compile(r"\s*(?i:day) as %Y%m%d(\.%f)?\s*")
FARTHEST = 10_000 * 366 * DAY


def time_name(dataset: xr.Dataset, name: str) -> str:
    dims = set(dataset.variables[name].dims)
    found = {
        str(other): variable
        for other, variable in dataset.variables.items()
        if _is_time(str(variable.attrs.get("units"))) and set(variable.dims) <= dims
    }
    if not found:
        raise InputError(
            f"'{name}' has no time coordinate with units such as 'days since 2000-01-01'. Add one."
        )
    # A forecast's `time` is when it was started.
    return max(
        found,
        key=lambda other: (
            found[other].attrs.get("standard_name") != "forecast_reference_time",
            found[other].ndim > 0,
            other == "valid_time",
            other in dims,
        ),
    )


def decode(dataset: xr.Dataset, name: str) -> tuple[np.ndarray, np.ndarray | None, str]:
    """Stamps, their bounds if there are any, and the calendar."""
    time = dataset.variables[name]
    calendar = str(time.attrs.get("calendar", "standard")).strip().lower()
    calendar = CALENDARS.get(calendar, calendar)
    units = str(time.attrs["units"])
    stamps = _seconds(np.atleast_1d(time.values), units, calendar)
    if stamps is None:
        raise InputError(
            f"'{name}' has missing or impossible stamps. The file may be unfinished; get it again."
        )
    edges = dataset.variables.get(time.attrs.get("bounds", f"{name}_bnds"))
    if edges is None or edges.size != 2 * len(stamps):
        return stamps, None, calendar
    pairs = edges.transpose(*time.dims, ...).values.reshape(-1, 2)
    own_units = str(edges.attrs.get("units"))
    bounds = _seconds(pairs, own_units if _is_time(own_units) else units, calendar)
    if bounds is not None:
        bounds = np.sort(bounds, axis=1)
        # Tools that move a time axis often leave its bounds behind.
        if ((stamps < bounds[:, 0]) | (stamps > bounds[:, 1])).any():
            bounds = None
    return stamps, bounds, calendar


def _is_time(units: str) -> bool:
    return " since " in units.lower() or bool(ABSOLUTE.match(units))


def _absolute(numbers: np.ndarray, calendar: str) -> np.ndarray | None:
    """CDO's axis, on which 20010131.5 is noon of 31 January 2001."""
    if numbers.dtype.kind == "f" and numbers.itemsize < 8:
        raise InputError("dates such as 20010131.5 do not fit single precision. Write time as double.")
    if not ((numbers > 0) & (numbers < 1e8)).all():
        return None
    dates, which = np.unique(np.floor(numbers).astype(np.int64), return_inverse=True)
    try:
        days = [
            cftime.datetime(n // 10_000, n // 100 % 100, n % 100, calendar=calendar) for n in dates.tolist()
        ]
        midnights = np.asarray(cftime.date2num(days, f"seconds since {EPOCH}", calendar), dtype=np.int64)
    except ValueError:
        return None
    return midnights[which].reshape(numbers.shape) + np.round(numbers % 1 * DAY).astype(np.int64)


def _seconds(numbers: np.ndarray, units: str, calendar: str) -> np.ndarray | None:
    if ABSOLUTE_DAYS.fullmatch(units):
        return _absolute(numbers, calendar)
    unit, origin = re.split(" since | as ", units.strip(), maxsplit=1, flags=re.IGNORECASE)
    unit = unit.strip().lower()
    if unit.startswith(("month", "year")):
        raise InputError(f"time counts {unit}: monthly or yearly means cannot give days. Use daily data.")
    try:
        length = next(seconds for prefix, seconds in SECONDS.items() if unit.startswith(prefix))
        start = cftime.num2date(0, f"seconds since {origin}", calendar)
        shift = cftime.date2num(start, f"seconds since {EPOCH}", calendar)
    except (StopIteration, ValueError, TypeError, OverflowError):
        raise InputError(
            f"the time units '{units}' in the calendar '{calendar}' are not CF. Correct them in the file."
        ) from None
    seconds = numbers.astype(np.float64) * length + shift
    if not (np.abs(seconds) < FARTHEST).all():
        return None
    # Days in float32 miss the hour by minutes.
    blur = float(np.spacing(np.abs(numbers).max())) * length if numbers.dtype.kind == "f" else 0
    step = next((step for step in ROUND_STEPS if step >= blur), ROUND_STEPS[-1])
    return np.round(seconds / step).astype(np.int64) * step
