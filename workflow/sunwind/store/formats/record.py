"""A stored series, read year by year on the real calendar and a chosen clock."""

from collections.abc import Callable, Hashable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import FEBRUARY_28, YEAR_LENGTH, calendar_of
from sunwind.core.geometry.places import places_of
from sunwind.core.hours import REAL_CALENDARS
from sunwind.core.kind import HOUR
from sunwind.store.formats.sunlight import Sunlight
from sunwind.store.hours import seconds_of
from sunwind.store.tiles import TILE_VALUES, read_cells

DARK = 25.0  # W m-2 above the atmosphere, in an hour that may count as night
FARTHEST_DAY = 7  # from a gap to the day that fills it
JULIAN_LAG = 13  # days, in 1970
MODEL_YEARS = {"360_day": 360, "all_leap": 366, "366_day": 366}
PARTS = ("dni", "dhi")  # of the sunlight
SUNLIGHT = ("rsds", *PARTS)
DISPENSABLE = (*PARTS, "rlds")  # a file can do without some of their hours, so their gaps are left open


class Steps(NamedTuple):
    """The steps of some dates. Each array is (date, step of the day, column)."""

    values: np.ndarray
    filled: np.ndarray  # whether a gap was filled from another day
    beyond: np.ndarray  # whether the step reaches beyond an end of the record


def dates_of(year: int, leap_day: bool = False) -> np.ndarray:
    first = np.datetime64(year - 1970, "Y")
    dates = np.arange(first, first + 1, dtype="datetime64[D]")
    return dates if leap_day or len(dates) == YEAR_LENGTH else np.delete(dates, FEBRUARY_28 + 1)


class Record:
    """One variable of a store at some cells. Its columns are those cells, or the heights of a single one."""

    def __init__(self, path: Path, store: xr.Dataset, variable: str, cells: np.ndarray) -> None:
        self.path = path
        self.variable = variable
        self.data = store[variable]
        self.places = places_of(self.data)
        self.cells = cells
        self.steps_a_day = 24 if store.attrs.get("step") == HOUR else 1
        calendar = calendar_of(self.data["time"])
        self.is_real = calendar in REAL_CALENDARS
        self.calendar = "real" if self.is_real else calendar
        self.is_julian = calendar == "julian"
        self.members: list[Hashable] = (
            self.data["member"].values.tolist() if "member" in self.data.dims else []
        )
        self.years: list[int] = np.unique(self.data["time"].dt.year).tolist()
        self.lacks_nights = False  # whether radiation that is missing at night has been read as 0
        self._numbers = seconds_of(self.data["time"]) * self.steps_a_day // 86400
        self._kept: dict[Hashable, np.ndarray] = {}

    def __str__(self) -> str:
        return f"{self.variable} of {self.path}"

    def read(self, member: Hashable, dates: np.ndarray, utc_offset: float, fill_gaps: bool) -> Steps:
        """The values of some dates of one year. Under a fractional offset, each hour takes parts of two."""
        first = int(np.floor(-utc_offset))
        part = -utc_offset - first
        steps = first + np.arange(self.steps_a_day + bool(part))
        wanted = self.steps_a_day * self._own_days(dates)[:, None] + steps

        @cache
        def sun() -> Sunlight:
            return Sunlight(dates, steps, self.places.lat[self.cells[0]], self.places.lon[self.cells[0]])

        own = self._filled(member, wanted, fill_gaps and self.variable not in DISPENSABLE, sun)
        if not part:
            return own
        late: np.ndarray = np.full((*wanted.shape, 1), 1 - part)
        if self.variable in SUNLIGHT:
            late = sun().share_after(part).reshape(late.shape)
        values = (own.values * late)[:, :-1] + (own.values * (1 - late))[:, 1:]
        return Steps(values, *(marks[:, :-1] | marks[:, 1:] for marks in (own.filled, own.beyond)))

    def _own_days(self, dates: np.ndarray) -> np.ndarray:
        """The days since 1970, in the record's calendar, that stand for real dates. Of 360 days, five serve twice."""
        year = int(dates[0].astype("datetime64[Y]").astype(np.int64))
        if self.is_julian:
            days = dates.astype(np.int64) - JULIAN_LAG
            new_year = YEAR_LENGTH * year + (year + 1) // 4
            unrecorded = days < min(new_year, self._numbers[0] // self.steps_a_day)
            return days + YEAR_LENGTH * unrecorded
        if self.is_real:
            return dates.astype(np.int64)
        day = np.searchsorted(dates_of(1970 + year), dates)
        length = MODEL_YEARS.get(self.calendar, YEAR_LENGTH)
        if length > YEAR_LENGTH:
            return year * length + day + (day > FEBRUARY_28)
        return year * length + ((day + 0.5) * length / YEAR_LENGTH).astype(np.int64)

    def _filled(
        self, member: Hashable, wanted: np.ndarray, fill_gaps: bool, sun: Callable[[], Sunlight]
    ) -> Steps:
        """A missing step takes the same one of the nearest day, which keeps the night dark."""
        margin = FARTHEST_DAY * self.steps_a_day
        start = wanted.min() - margin
        stop = wanted.max() + margin + 1
        rows = slice(*np.searchsorted(self._numbers, [start, stop]))
        stored = self._stored(member, rows)
        window = np.full((stop - start, stored.shape[1]), np.nan, np.float32)
        window[self._numbers[rows] - start] = np.where(np.isfinite(stored), stored, np.nan)
        values = window[wanted - start]
        outside = np.maximum(self._numbers[0] - wanted, wanted - self._numbers[-1])[..., None]
        if self.variable == "rsds" and (gaps := np.isnan(values) & (outside <= 0)).any():
            night = gaps & (sun().level < DARK).reshape(values.shape)
            self.lacks_nights |= bool(night.any())
            values[night] = 0
        missing = np.isnan(values)
        # Another clock moves the year by some hours, past the end of a record of whole years.
        shifted_out = (outside > 0) & (outside < self.steps_a_day)
        to_fill = missing & (shifted_out | fill_gaps)
        for days in range(1, FARTHEST_DAY + 1):
            for shift in (-days * self.steps_a_day, days * self.steps_a_day):
                if (open_gaps := to_fill & np.isnan(values)).any():
                    values = np.where(open_gaps, window[wanted - start + shift], values)
        filled = missing & ~np.isnan(values) & ~shifted_out
        return Steps(values, filled, np.broadcast_to(outside > 0, values.shape))

    def _stored(self, member: Hashable, rows: slice) -> np.ndarray:
        """Some rows as (time, column). Chunks hold whole series, so a member that is small is read only once."""
        data = self.data.isel(member=self.members.index(member)) if self.members else self.data
        data = data.transpose("time", ...)
        columns = len(self.cells) * data.sizes.get("height", 1)
        if columns * data.sizes["time"] > TILE_VALUES:
            if rows.start == rows.stop:
                return np.empty((0, columns))
            return read_cells(data.isel(time=rows), self.places, self.cells).reshape(-1, columns)
        if member not in self._kept:
            self._kept = {member: read_cells(data, self.places, self.cells).reshape(-1, columns)}
        return self._kept[member][rows]
