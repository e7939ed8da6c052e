"""Reads the variables under one role on shared places and times, in the units that the kernels work in."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np
import xarray as xr

from sunwind.core.calendars import YEAR_LENGTH, calendar_of, days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import cartesian, single_series
from sunwind.core.hours import REAL_CALENDARS, every_date, hours_of, solar_dates
from sunwind.core.kelvin import scale_of, to_kelvin
from sunwind.numerics.solar import insolation
from sunwind.numerics.sun import ephemeris, top_of_atmosphere
from sunwind.stages.hourly.kernels.library import daily_clearness, without_stuck_days
from sunwind.stages.hourly.spec import WEATHER
from sunwind.store.series import SeriesReader


class _Variables(ABC):
    """The time axis runs without gaps from the first stamp of any variable to the last of any."""

    steps_a_day: int

    def __init__(self, variables: Mapping[str, xr.DataArray], role: str) -> None:
        self.arrays = {name: variables[name] for name in WEATHER if name in variables}
        self.role = role
        first = next(iter(self.arrays.values()))
        self.places = single_series(first, f"`{role}`")
        self.position = cartesian(self.places.lat, self.places.lon)
        self._readers = {
            name: SeriesReader(array, f"{name} of `{role}`", on=self.places)
            for name, array in self.arrays.items()
        }
        self._scale = scale_of(self.arrays["tas"].attrs.get("units"), role) if "tas" in self.arrays else None
        calendars = {calendar_of(array["time"]) for array in self.arrays.values()}
        if len(calendars) > 1 and not calendars <= set(REAL_CALENDARS):
            raise InputError(
                f"the variables under `{role}` have the calendars {' and '.join(sorted(calendars))}, so they are "
                "not one weather. Take all from one source, or make a task for each."
            )
        ends = np.concatenate([array["time"].values[[0, -1]] for array in self.arrays.values()])
        self.dates = every_date(xr.DataArray(np.sort(ends), dims="time"))
        self.days = days_of(self.dates)
        self.seasons = (self.days.fraction_of_year * YEAR_LENGTH).astype(np.int64)

    @abstractmethod
    def _rows(self, variable: str) -> np.ndarray:
        """Where the variable's own stamps lie on the shared axis."""

    def read(self, variable: str, cells: np.ndarray) -> np.ndarray:
        """The values as (cell, time), with temperatures in kelvin."""
        values = self._readers[variable].read(cells).T
        if variable == "tas" and self._scale:
            values = to_kelvin(values, self._scale, self.role)
        if values.shape[1] == self.steps_a_day * len(self.days):
            return np.ascontiguousarray(values, dtype=np.float32)
        whole = np.full((len(values), self.steps_a_day * len(self.days)), np.nan, np.float32)
        whole[:, self._rows(variable)] = values
        return whole

    def from_kelvin(self, values: np.ndarray) -> np.ndarray:
        """Temperatures in the units that they came in."""
        return (values - self._scale.offset) / self._scale.factor if self._scale else values


class DailyWeather(_Variables):
    """Daily means, and the UTC hours that their days are made of."""

    steps_a_day = 1

    def __init__(self, variables: Mapping[str, xr.DataArray], role: str = "daily") -> None:
        super().__init__(variables, role)
        offsets = {float(array.attrs.get("utc_offset", 0)) for array in self.arrays.values()}
        if len(offsets) > 1:
            raise InputError(
                f"the variables under `{role}` start their days at different hours. Give them one `utc_offset`."
            )
        self.utc_offset = offsets.pop()
        self.first_hour = int(np.floor(-self.utc_offset))  # counted from 00:00 UTC of the first date
        # Of a day's first hour, this much belongs to the day before.
        self.share = -self.utc_offset - self.first_hour
        self.sun = ephemeris(solar_dates(self.dates), self.first_hour + np.arange(24 * len(self.days) + 1.0))

    def _rows(self, variable: str) -> np.ndarray:
        return self._readers[variable].days.number - self.days.number[0]

    def top(self, cell: int) -> np.ndarray:
        """The radiation above the atmosphere in each hour, and in one spare hour at the end."""
        return top_of_atmosphere(self.sun, self.places.lat[cell], self.places.lon[cell])

    def daily_top(self, top: np.ndarray) -> np.ndarray:
        """The daily means of what `top` returned."""
        return (top[:-1].reshape(-1, 24).sum(axis=1) + self.share * (top[24::24] - top[:-1:24])) / 24

    def clearness(self, means: np.ndarray, cell: int) -> np.ndarray:
        """Each day's clearness, against a mean year's sun, which is exact enough to compare days."""
        usual = insolation(np.arange(YEAR_LENGTH) + 0.5, self.places.lat[[cell]])[:, 0].astype(np.float32)
        return daily_clearness(means, usual[self.seasons])


class HourlyWeather(_Variables):
    """Hourly means, padded to whole UTC dates."""

    steps_a_day = 24

    def __init__(self, variables: Mapping[str, xr.DataArray], role: str = "reference") -> None:
        super().__init__(variables, role)
        axes = {name: hours_of(array["time"]) for name, array in self.arrays.items()}
        self._hours = {
            name: axis.number + 24 * (days_of(axis.dates[:1]).number[0] - self.days.number[0])
            for name, axis in axes.items()
        }
        self.sun = ephemeris(solar_dates(self.dates), np.arange(24.0 * len(self.days)))

    def _rows(self, variable: str) -> np.ndarray:
        return self._hours[variable]

    def read(self, variable: str, cells: np.ndarray) -> np.ndarray:
        """The values as (cell, hour), with temperatures in kelvin. The days of a stuck sensor are missing."""
        return without_stuck_days(super().read(variable, cells))

    def top(self, cell: int) -> np.ndarray:
        """The radiation above the atmosphere in each hour."""
        return top_of_atmosphere(self.sun, self.places.lat[cell], self.places.lon[cell])
