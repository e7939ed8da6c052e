"""Days of any CF calendar as plain integers, and their place in a 365-day climatology."""

from dataclasses import dataclass

import cftime
import numpy as np
import xarray as xr

from sunwind.core.errors import InputError

YEAR_LENGTH = 365
CLIMATE_YEARS = 10  # fewer describe weather as much as climate
# Climatological tables have 365 rows. 29 February is served by one more, made from its neighbours.
LEAP_SLOT = 365
FEBRUARY_28 = 58
MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_STARTS = np.cumsum(MONTH_LENGTHS) - MONTH_LENGTHS
SLOT_MONTHS = np.repeat(np.arange(1, 13), MONTH_LENGTHS)


@dataclass(frozen=True)
class Days:
    """A daily time axis, which may have gaps."""

    year: np.ndarray
    month: np.ndarray
    number: np.ndarray  # a running count in the axis' own calendar: consecutive days differ by 1
    slot: np.ndarray  # the row of a climatology: 0 to 364, or LEAP_SLOT

    def __len__(self) -> int:
        return len(self.year)

    def __getitem__(self, index: np.ndarray | slice) -> "Days":
        return Days(self.year[index], self.month[index], self.number[index], self.slot[index])

    @property
    def fraction_of_year(self) -> np.ndarray:
        return (np.where(self.slot == LEAP_SLOT, FEBRUARY_28 + 0.5, self.slot) + 0.5) / YEAR_LENGTH

    def within(self, years: tuple[int, int]) -> np.ndarray:
        return (self.year >= years[0]) & (self.year <= years[1])


def calendar_of(time: xr.DataArray) -> str:
    return "standard" if time.dtype.kind == "M" else str(time.values[0].calendar)


def days_of(time: xr.DataArray) -> Days:
    """Describe a daily axis. A 360-day year maps to the climatology by its fraction of the year."""
    year, month, day = (getattr(time.dt, part).values.astype(np.int64) for part in ("year", "month", "day"))
    if time.dtype.kind == "M":
        number = time.values.astype("datetime64[D]").astype(np.int64)
    else:
        number = np.array([cftime.datetime.toordinal(stamp) for stamp in time.values], dtype=np.int64)
    if (np.diff(number) < 1).any():
        raise InputError("the time axis must rise, with one value a day at most. Ingest the data first.")
    if calendar_of(time) == "360_day":
        slot = ((30 * (month - 1) + day - 0.5) * YEAR_LENGTH / 360).astype(np.int64)
    else:
        slot = np.where((month == 2) & (day == 29), LEAP_SLOT, MONTH_STARTS[month - 1] + day - 1)
    return Days(year, month, number, slot)


def with_leap_day(table: np.ndarray) -> np.ndarray:
    """Add the row of 29 February to a climatology: the mean of its neighbours."""
    return np.concatenate([table, table[FEBRUARY_28 : FEBRUARY_28 + 2].mean(axis=0, keepdims=True)])


def training_years(series: dict[str, Days], train: tuple[int, int] | None, at_least: int) -> tuple[int, int]:
    """The years to fit on: the overlap of all series, within `train` if that is given."""
    spans = "; ".join(f"the {role} covers {days.year[0]}-{days.year[-1]}" for role, days in series.items())
    first = max(int(days.year[0]) for days in series.values())
    last = min(int(days.year[-1]) for days in series.values())
    if train is not None:
        first, last = max(first, train[0]), min(last, train[1])
    if min(len(np.unique(days.year[days.within((first, last))])) for days in series.values()) < at_least:
        asked = "" if train is None else f" within `train` {train[0]}-{train[1]}"
        raise InputError(
            f"fitting needs at least {at_least} common years{asked}, but {spans}. "
            "Widen `train` or the datasets' `period`, or use data that overlap."
        )
    return first, last
