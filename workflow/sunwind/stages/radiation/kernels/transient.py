"""Keeps the model's change through time, in a run that is too long to be one climate.

The run's slow drift is taken out, the steady rest is corrected as one period, and the drift is put back. What still
differs from the model's change, over a few years, is then bent away. Tables are (year, month, cell).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import LEAP_SLOT, Days
from sunwind.numerics.windows import daily_statistics, running_mean
from sunwind.stages.radiation.kernels.bounds import ceiling
from sunwind.stages.radiation.kernels.fluxes import Fluxes
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.kernels.trend import Change, change_between, correct_with_trend, room_to_bend

ONE_CLIMATE = 30  # years
SEASON_YEARS = 10  # in fewer, a season's mean is mostly weather
# The standard deviations of the smoothers' weights, in years.
DRIFT_WIDTH = 15
BEND_WIDTH = 4
# For each month, the group that it belongs to.
MONTHS = np.arange(12)
SEASONS = (MONTHS + 1) % 12 // 3
YEAR = 0 * MONTHS


class Move(NamedTuple):
    """How a bound moves from the baseline: to the whole run by day of the year, then within the run by day."""

    steady: Change
    drift: Change | None = None

    def across_cells(self, combine: Callable[[np.ndarray], np.ndarray]) -> "Move":
        return Move(*(Change(*map(combine, change)) for change in self if change is not None))

    def of(self, bound: np.ndarray, series: Fluxes, recipe: Recipe) -> np.ndarray:
        """Return the moved bound, as (time, cell)."""
        highest = np.broadcast_to(ceiling(series, recipe), bound.shape)
        daily = series.each_day(np.minimum(self.steady.of(bound), highest))
        return daily if self.drift is None else np.minimum(self.drift.of(daily), series.each_day(highest))


class Months:
    """Sums of a daily series by year and month."""

    def __init__(self, days: Days, counted: np.ndarray) -> None:
        self.years, row = np.unique(days.year, return_inverse=True)
        self.of_days = (row, days.month - 1)
        self.counted = counted
        self.starts = np.unique(12 * row + days.month, return_index=True)[1]
        self.days = self.sums(1.0)

    def sums(self, values: np.ndarray | float) -> np.ndarray:
        table = np.zeros((len(self.years), 12, self.counted.shape[1]))
        rows, months = (index[self.starts] for index in self.of_days)
        table[rows, months] = np.add.reduceat(np.where(self.counted, values, 0.0), self.starts)
        return table


def with_change_kept(
    future: Fluxes,
    baseline: Fluxes,
    correct: Callable[[Fluxes], np.ndarray],
    limit: np.ndarray,
    recipe: Recipe,
) -> tuple[np.ndarray, Move]:
    """Return the corrected future, and how the bound moved. `limit` is that of the plain correction."""
    normal = daily_statistics(correct(baseline), baseline.days.slot)[0]
    years = len(np.unique(future.days.year))
    drift = None
    steady = future
    if years > ONE_CLIMATE and not np.array_equal(future.values, baseline.values, equal_nan=True):
        drift = _drift(future, recipe)
        steady = Fluxes(np.maximum((future.values - drift.shift) / drift.scale, 0), future.days, future.lat)
    values, change = correct_with_trend(steady, baseline, correct, limit, normal, recipe)
    move = Move(change, drift)
    if years < SEASON_YEARS:
        return values, move
    top = move.of(limit, future, recipe)
    if drift is not None:
        values = np.minimum(drift.of(values), top)

    before, corrected = (future.each_day(_filled(table)) for table in (baseline.statistics[0], normal))
    # A climatology is made without 29 February, so the sums leave it out too.
    months = Months(
        future.days, np.isfinite(values + before + corrected) & (future.days.slot != LEAP_SLOT)[:, None]
    )
    raw, before, corrected = map(months.sums, (future.values, before, corrected))
    steps = [(SEASONS, np.inf), (YEAR, np.inf)]
    if drift is not None:
        steps = [(SEASONS, BEND_WIDTH), (YEAR, BEND_WIDTH), (SEASONS, BEND_WIDTH), (YEAR, BEND_WIDTH), *steps]
    for groups, width in steps:
        weights = np.exp(-(((months.years - months.years[:, None]) / width) ** 2) / 2)
        days = _pooled(months.days, groups, weights)
        room = room_to_bend(values, top)
        old, new, normal, found, leeway = (
            _ratio(_pooled(table, groups, weights), days)
            for table in (before, raw, corrected, months.sums(values), months.sums(room))
        )
        bend = _ratio(change_between(old, new, recipe).of(normal) - found, leeway)
        values += np.clip(bend, -1, 1)[months.of_days] * np.nan_to_num(room)
    return np.clip(values, 0, top), move


def _drift(run: Fluxes, recipe: Recipe) -> Change:
    """For each day, its month's slow change from the run's own mean: a local line, which holds to the run's ends."""
    climate = run.each_day(_filled(run.statistics[0]))
    months = Months(run.days, np.isfinite(run.values + climate))
    apart = (months.years - months.years[:, None]) / DRIFT_WIDTH
    weights = np.exp(-(apart**2) / 2)

    def moment(table: np.ndarray, order: int) -> np.ndarray:
        return _ratio(np.tensordot(weights * apart**order, table, 1), np.tensordot(weights, months.days, 1))

    anomalies = months.sums(run.values - climate)
    mean = moment(anomalies, 0)
    centre = moment(months.days, 1)
    # The floor gives little slope to a cell that has only a few years here.
    slope = (moment(anomalies, 1) - mean * centre) / np.maximum(moment(months.days, 2) - centre**2, 0.1)
    level = moment(months.sums(climate), 0)
    change = change_between(level, level + mean - slope * centre, recipe)
    return Change(*(table[months.of_days] for table in change))


def _filled(climatology: np.ndarray) -> np.ndarray:
    """Fill in the few days of a climatology that a 360-day year skips."""
    return np.where(np.isnan(climatology), running_mean(climatology, 1), climatology)


def _pooled(table: np.ndarray, groups: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each year and month, the weighted sum over the years and over the month's group."""
    totals = np.stack([table[:, groups == group].sum(axis=1) for group in np.unique(groups)], axis=1)
    return np.tensordot(weights, totals, 1)[:, groups]


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.zeros(above.shape), where=below > 0)
