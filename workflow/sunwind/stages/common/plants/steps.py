"""The time steps of a series of power, which are hours or days, and what a step earns."""

import numpy as np
import xarray as xr

from sunwind.core.caching import cached
from sunwind.core.calendars import Days, days_of
from sunwind.core.units import HOURS_A_DAY
from sunwind.stages.common.preparing import is_hourly, utc_offset_of
from sunwind.store.days import WholeDays


class Steps:
    """The time axis of a series. Years and gaps go by the days of its `utc_offset`, whatever its step."""

    def __init__(self, series: xr.DataArray) -> None:
        self.time = series["time"]
        self.hourly = is_hourly(series)
        self.utc_offset = utc_offset_of(series) or 0
        self.hours = 1 if self.hourly else HOURS_A_DAY  # in one step

    @cached
    def _whole_days(self) -> WholeDays:
        return WholeDays(self.time, self.utc_offset)

    @cached
    def days(self) -> Days:
        return days_of(xr.DataArray(self._whole_days.dates, dims="time") if self.hourly else self.time)

    def daily(self, values: np.ndarray) -> np.ndarray:
        """The means of (time, ...) values over each of `days`. A day that lacks an hour is missing."""
        return self._whole_days.means(values) if self.hourly else values

    def revenue(self, power: np.ndarray, tariff: float) -> np.ndarray:
        """What a power in kW earns in each step."""
        return power * self.hours * tariff

    @property
    def revenue_units(self) -> str:
        return "h-1" if self.hourly else "day-1"
