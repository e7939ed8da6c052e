"""Daily values of some cells, with what the kernels need to know of their days and latitudes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sunwind.core.caching import cached
from sunwind.core.calendars import Days, with_leap_day
from sunwind.numerics.solar import insolation_climatology
from sunwind.numerics.windows import daily_statistics, moving_average

DAILY_REACH = 12  # days on either side: 25-day windows
MONTHLY_REACH = 15

Tables = dict[str, np.ndarray]  # fitted state by name; the last axis is the cell


@dataclass(frozen=True)
class Fluxes:
    """The daily mean radiation at some cells, in W m-2."""

    values: np.ndarray  # (time, cell), float64
    days: Days
    lat: np.ndarray
    cut_from: "tuple[Fluxes, np.ndarray] | None" = None

    def select(self, chosen: np.ndarray) -> "Fluxes":
        return (
            self if chosen.all() else Fluxes(self.values[chosen], self.days[chosen], self.lat, (self, chosen))
        )

    def in_years(self, years: np.ndarray) -> "Fluxes":
        return self.select(np.isin(self.days.year, years))

    def across_cells(self, combine: Callable[[np.ndarray], np.ndarray], lat: np.ndarray) -> "Fluxes":
        """Make the series of other cells, each a combination of these."""
        if self.cut_from is None:
            return Fluxes(combine(self.values), self.days, lat)
        return self.cut_from[0].across_cells(combine, lat).select(self.cut_from[1])

    def each_day(self, table: np.ndarray) -> np.ndarray:
        """Lay a (365, cell) climatology out as (time, cell)."""
        return with_leap_day(table)[self.days.slot]

    @cached
    def monthly(self) -> np.ndarray:
        """31-day running means. Those of selected years reach into the years beside them."""
        if self.cut_from is None:
            return moving_average(self.values, self.days.number, MONTHLY_REACH)
        return self.cut_from[0].monthly[self.cut_from[1]]

    @cached
    def statistics(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Mean, variance and maximum of each day of the year."""
        return daily_statistics(self.values, self.days.slot)

    @cached
    def insolation(self) -> np.ndarray:
        return insolation_climatology(self.lat)
