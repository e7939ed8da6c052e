"""Brings plants of any step and period onto the times that they share."""

from collections.abc import Mapping
from functools import reduce

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.units import HOURS_A_DAY
from sunwind.stages.common.plants.steps import Steps
from sunwind.store.days import DAY_SECONDS, HOUR_SECONDS, WholeDays
from sunwind.store.hours import seconds_of

MOST_SHIFT = 3  # hours between the starts of two plants' days that pass without a warning


class Timeline:
    """Hours if all plants have them, and else the days of the first plant's UTC offset."""

    def __init__(self, plants: Mapping[str, xr.DataArray]) -> None:
        self.steps = [Steps(power) for power in plants.values()]
        self.hourly = all(own.hourly for own in self.steps)
        self.utc_offset = self.steps[0].utc_offset
        self._days = [
            WholeDays(own.time, self.utc_offset) if own.hourly and not self.hourly else None
            for own in self.steps
        ]
        self._axes = [
            xr.DataArray(days.dates, dims="time") if days else own.time
            for own, days in zip(self.steps, self._days, strict=True)
        ]
        keys = [_keys(axis) for axis in self._axes]
        shared = reduce(np.intersect1d, keys)
        spans = ", ".join(
            f"'{name}' covers {own[0] // 10**6} to {own[-1] // 10**6}"
            for name, own in zip(plants, keys, strict=True)
        )
        if not len(shared):
            raise InputError(
                f"the plants have no time in common: {spans}. Give them weather of the same years."
            )
        self._rows = [np.searchsorted(own, shared) for own in keys]
        self.time = xr.DataArray(self._axes[0].values[self._rows[0]], dims="time")
        self.warnings = []
        if dropped := len(reduce(np.union1d, keys)) - len(shared):
            unit = "hour" if self.hourly else "day"
            self.warnings.append(f"{dropped:,} {unit}(s) that not all plants have are left out: {spans}.")
        offsets = [own.utc_offset for own in self.steps if not own.hourly]
        if np.ptp([self.utc_offset, *offsets]) > MOST_SHIFT:
            mend = "give all their weather one `utc_offset`"
            if np.ptp(offsets) <= MOST_SHIFT:
                mend = "name a daily plant first, and the hours are averaged over its days"
            self.warnings.append(
                "The plants' days start at different hours, and are paired by their dates. That blurs the droughts "
                f"of a day or two: {mend}."
            )

    def shared(self, plant: int, values: np.ndarray) -> np.ndarray:
        """The values of the plant at this position, at the shared times."""
        days = self._days[plant]
        return (days.means(values) if days else values)[self._rows[plant]]

    def by_hour(self, plant: int, values: np.ndarray) -> np.ndarray:
        """An hourly plant's values on the shared days, as (day, hour). Days start at the nearest full hour."""
        midnights = seconds_of(self._axes[plant])[self._rows[plant]] // DAY_SECONDS * HOURS_A_DAY
        wanted = midnights[:, None] - round(self.utc_offset) + np.arange(HOURS_A_DAY)
        rows = np.searchsorted(seconds_of(self.steps[plant].time) // HOUR_SECONDS, wanted)
        return values[np.minimum(rows, len(values) - 1)]


def _keys(time: xr.DataArray) -> np.ndarray:
    """Each stamp as the number YYYYMMDDHH, which is the same in every calendar."""
    year, month, day, hour = (getattr(time.dt, part).values for part in ("year", "month", "day", "hour"))
    return ((year.astype(np.int64) * 100 + month) * 100 + day) * 100 + hour
