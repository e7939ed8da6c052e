"""Long-term and annual means of daily values with gaps, and how those of several members are pooled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import MONTH_LENGTHS, Days

FEWEST_DAYS_A_YEAR = 324  # nine tenths of the shortest calendar's


class Means(NamedTuple):
    """The means of one member's series. The last axis of each is the cell."""

    long_term: np.ndarray
    yearly: np.ndarray  # missing for incomplete years
    weight: np.ndarray  # each day's share in the long-term mean
    anomaly: np.ndarray  # each day less its calendar month's mean, and 0 in gaps
    days: np.ndarray  # the number of days with a value
    months: np.ndarray  # the number of calendar months with a value


class Averager:
    """Takes the means of series that lie on one rising daily axis."""

    def __init__(self, days: Days) -> None:
        self.years, self._new_years = np.unique(days.year, return_index=True)
        self.month = days.month - 1
        self.in_month = (np.arange(12)[:, None] == self.month) * 1.0

    def means(self, values: np.ndarray) -> Means:
        """Average (time, cell) values. Each calendar month counts by its length, so gaps favour no season."""
        present = np.isfinite(values)
        values = np.nan_to_num(values)
        days_a_month = self.in_month @ present
        days_a_year = np.add.reduceat(present, self._new_years, dtype=float)
        lengths = MONTH_LENGTHS[:, None] * (days_a_month > 0)
        with np.errstate(invalid="ignore", divide="ignore"):
            weight = (lengths / lengths.sum(axis=0) / np.maximum(days_a_month, 1))[self.month] * present
            long_term = np.sum(weight * values, axis=0)
            usual = self.in_month @ values / np.maximum(days_a_month, 1)
            anomaly = (values - usual[self.month]) * present
            yearly = long_term + np.add.reduceat(anomaly, self._new_years) / days_a_year
        return Means(
            long_term=long_term,
            yearly=np.where(days_a_year >= FEWEST_DAYS_A_YEAR, yearly, np.nan),
            weight=weight,
            anomaly=anomaly,
            days=days_a_year.sum(axis=0),
            months=(days_a_month > 0).sum(axis=0),
        )


class Pool:
    """Gathers members one by one, so that only one member's days are in memory."""

    def __init__(self) -> None:
        self._days: list[np.ndarray] = []
        self._months: list[np.ndarray] = []
        self._yearly: list[np.ndarray] = []
        self._squares: np.ndarray | float = 0
        self._summed_anomaly: np.ndarray | float = 0

    def add(self, member: Means) -> None:
        self._days.append(member.days)
        self._months.append(member.months)
        self._yearly.append(member.yearly)
        self._squares = self._squares + np.sum(member.anomaly**2, axis=0)
        self._summed_anomaly = self._summed_anomaly + member.anomaly

    def mean(self, figures: Sequence[np.ndarray]) -> np.ndarray:
        """The mean of a figure that each member has, in which members count by their days."""
        return np.sum(self._weighted(figures), axis=0)

    def error_of_mean(self, errors: Sequence[np.ndarray]) -> np.ndarray:
        """The standard deviation that independent errors of the members' figures leave in their mean."""
        return np.sqrt(np.sum(self._weighted(errors) ** 2, axis=0))

    def yearly(self) -> np.ndarray:
        """The annual means as (member, year, cell)."""
        return np.array(self._yearly)

    def months(self) -> np.ndarray:
        """The fewest calendar months that any member with values has."""
        months = np.array(self._months)
        return np.where(months > 0, months, months.max(axis=0)).min(axis=0)

    def independence(self) -> np.ndarray:
        """What a member's year is worth: 1 if each has its own weather, and 1 / M if all M have the same.

        It is 1 / (1 + (M - 1) r), with r the mean correlation of the members' days. Years are too few to show r.
        """
        together = np.sum(np.square(self._summed_anomaly), axis=0)
        return np.minimum(
            np.divide(self._squares, together, out=np.ones_like(together), where=together > 0), 1
        )

    def _weighted(self, figures: Sequence[np.ndarray]) -> np.ndarray:
        days = np.array(self._days)
        with np.errstate(invalid="ignore"):
            return days / days.sum(axis=0) * np.where(days > 0, np.array(figures), 0)
