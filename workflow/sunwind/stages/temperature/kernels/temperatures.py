"""What the temperature kernels work on."""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import Days


class Temperatures(NamedTuple):
    """Daily mean air temperatures at some cells."""

    values: np.ndarray  # (time, cell), in K
    days: Days

    def in_years(self, years: np.ndarray) -> "Temperatures":
        chosen = np.isin(self.days.year, years)
        return self if chosen.all() else Temperatures(self.values[chosen], self.days[chosen])


class MonthlySums(NamedTuple):
    """A daily series added up by month. The tables are (year, month, cell)."""

    years: np.ndarray
    sums: np.ndarray
    counts: np.ndarray  # of the days that have a value


def monthly_sums(values: np.ndarray, days: Days) -> MonthlySums:
    years, row = np.unique(days.year, return_inverse=True)
    months, starts = np.unique(12 * row + days.month - 1, return_index=True)
    present = np.isfinite(values)
    tables = np.zeros((2, 12 * len(years), values.shape[1]))
    for table, daily in zip(tables, (np.where(present, values, 0), present), strict=True):
        table[months] = np.add.reduceat(daily, starts, dtype=np.float64)
    return MonthlySums(years, *tables.reshape(2, len(years), 12, -1))
