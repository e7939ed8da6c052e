"""Statistics by day of the year, and running windows over the year or over time. NaN is skipped.

Series are (time, cell) and climatologies (365, cell), both float64.
"""

import numpy as np

from sunwind.core.calendars import YEAR_LENGTH, Days
from sunwind.numerics.compiling import kernel


@kernel
def daily_statistics(values: np.ndarray, slot: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Mean, sample variance and maximum across the years, for each day but 29 February."""
    cells = values.shape[1]
    count, mean = np.zeros((YEAR_LENGTH, cells)), np.zeros((YEAR_LENGTH, cells))
    squares, highest = np.zeros((YEAR_LENGTH, cells)), np.full((YEAR_LENGTH, cells), -np.inf)
    for t, day in enumerate(slot):
        if day < YEAR_LENGTH:
            for cell in range(cells):
                x = values[t, cell]
                count[day, cell] += x == x
                mean[day, cell] += x if x == x else 0.0
                highest[day, cell] = x if x > highest[day, cell] else highest[day, cell]
    for day in range(YEAR_LENGTH):
        for cell in range(cells):
            mean[day, cell] /= count[day, cell]
    for t, day in enumerate(slot):
        if day < YEAR_LENGTH:
            for cell in range(cells):
                x = values[t, cell] - mean[day, cell]
                squares[day, cell] += x * x if x == x else 0.0
    for day in range(YEAR_LENGTH):
        for cell in range(cells):
            n = count[day, cell]
            squares[day, cell] = squares[day, cell] / (n - 1) if n > 1 else np.nan
            highest[day, cell] = highest[day, cell] if n > 0 else np.nan
    return mean, squares, highest


def running_mean(table: np.ndarray, reach: int | np.ndarray) -> np.ndarray:
    """The mean over `reach` days on either side, round the year. `reach` may vary by day and cell."""
    reaches = np.array(np.broadcast_to(reach, table.shape), dtype=np.int64, order="C")
    return _running_mean(np.ascontiguousarray(table), reaches, int(reaches.max()))


@kernel
def _running_mean(table: np.ndarray, reach: np.ndarray, farthest: int) -> np.ndarray:
    # Each window is summed afresh: a sliding sum would leave rounding dust in the polar night.
    days, cells = table.shape
    mean, count = np.zeros((days, cells)), np.zeros((days, cells))
    for day in range(days):
        for step in range(-farthest, farthest + 1):
            other = (day + step) % days
            for cell in range(cells):
                x = table[other, cell]
                counts = (x == x) & (abs(step) <= reach[day, cell])
                mean[day, cell] += x if counts else 0.0
                count[day, cell] += 1.0 if counts else 0.0
        for cell in range(cells):
            mean[day, cell] /= count[day, cell]
    return mean


def running_max(table: np.ndarray, reach: int) -> np.ndarray:
    padded = np.concatenate([table[-reach:], table, table[:reach]])
    highest = padded[: len(table)].copy()
    for step in range(1, 2 * reach + 1):
        np.fmax(highest, padded[step : step + len(table)], out=highest)
    return highest


@kernel
def moving_average(values: np.ndarray, number: np.ndarray, reach: int) -> np.ndarray:
    """For each day that has a value, the mean of those within `reach` days. `number` counts the days."""
    times, cells = values.shape
    average = np.empty((times, cells))
    total, count, lit = np.zeros(cells), np.zeros(cells), np.zeros(cells)
    first = last = 0
    for t in range(times):
        while number[first] < number[t] - reach or (last < times and number[last] <= number[t] + reach):
            leaves = number[first] < number[t] - reach
            row, sign = (first, -1.0) if leaves else (last, 1.0)
            first, last = first + leaves, last + (not leaves)
            for cell in range(cells):
                x = values[row, cell]
                total[cell] += sign * x if x == x else 0.0
                count[cell] += sign if x == x else 0.0
                lit[cell] += sign if abs(x) > 0 else 0.0
        for cell in range(cells):
            # A window of zeros must give exactly zero, whatever rounding has gathered.
            total[cell] = total[cell] if lit[cell] > 0 else 0.0
            average[t, cell] = total[cell] / count[cell] if values[t, cell] == values[t, cell] else np.nan
    return average


def fold_years(values: np.ndarray, days: Days) -> np.ndarray:
    """A series as (year, 365, cell), without 29 February, and NaN on the days that it lacks."""
    year = np.unique(days.year, return_inverse=True)[1]
    folded = np.full((year.max() + 1, YEAR_LENGTH + 1, values.shape[1]), np.nan, dtype=values.dtype)
    folded[year, days.slot] = values
    return folded[:, :YEAR_LENGTH]


def blank_years_without(values: np.ndarray, days: Days, other: np.ndarray, other_days: Days) -> None:
    """At each cell, set missing the years in which `other` is empty there, so a trend is not taken for a bias."""
    for year in np.unique(other_days.year):
        rows = slice(*np.searchsorted(other_days.year, [year, year + 1]))
        if np.isnan(other[rows.start]).any():
            values[np.ix_(days.year == year, np.isnan(other[rows]).all(axis=0))] = np.nan


def weighted_mean(values: np.ndarray, weights: np.ndarray | float = 1.0, axis: int = 0) -> np.ndarray:
    """The mean of the values that there are; NaN, and no warning, where there are none."""
    present = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return (np.where(present, values, 0) * weights).sum(axis) / (present * weights).sum(axis)


def lagged_product(anomalies: np.ndarray, days: Days, lag: int) -> np.ndarray:
    """Each cell's mean product of values that lie `lag` days apart."""
    apart = days.number[lag:] - days.number[:-lag] == lag
    return weighted_mean((anomalies[lag:] * anomalies[:-lag])[apart])
