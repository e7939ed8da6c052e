"""Keeps the model's relative change of the mean wind, by season and through time.

The change is divided out before the adjustment, which would stretch it as it stretches weather, and is put back after.
Only slow changes are treated so: how one year differs from the next is weather, and is adjusted.
Tables are (year, month, site), and hold sums of speeds.
"""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from sunwind.stages.wind.kernels.gaps import FEWEST_DAYS_A_MONTH, monthly_means
from sunwind.stages.wind.kernels.record import Record

CALM = 0.01  # m s-1; a ratio of means below it says nothing
MONTHS = [[month] for month in range(12)]
SEASONS = [[11, 0, 1], [2, 3, 4], [5, 6, 7], [8, 9, 10]]
YEAR = [list(range(12))]
YEARS_FOR_MONTHS = 10  # in fewer, a month's mean is mostly weather
YEARS_FOR_A_TREND = 20
BANDWIDTH = 8  # years: the standard deviation of the smoother's weights
CLIMATE_YEARS = 30
LEEWAY = ((SEASONS, 0.003), (YEAR, 0.002))  # of the change in any CLIMATE_YEARS
MOST_SHIFT = 0.006  # of the seasons' changes, for the sake of the year's
MOST_SWEEPS = 30
SETTLED = 2e-4

Groups = list[list[int]]


def with_change_kept(adjust: Callable[[Record], np.ndarray], data: Record, baseline: Record) -> np.ndarray:
    """Adjust `data`, such that it differs from the adjusted `baseline` by the ratios that the model's own do."""
    years, row = np.unique(data.days.year, return_inverse=True)
    cell = (row, data.days.month - 1)
    short = min(len(years), len(np.unique(baseline.days.year))) < YEARS_FOR_MONTHS
    groups = SEASONS if short else MONTHS
    raw_normal = monthly_means(baseline)
    normal = monthly_means(Record(adjust(baseline), baseline.days))
    # A site that is adjusted to a lasting calm has no ratio to keep. But it feeds the map, which would amplify a
    # change that was left in it, so that is divided out all the same.
    becalmed = ~(normal > CALM).any(axis=0)
    lowest = np.where(becalmed, raw_normal, np.minimum(raw_normal, normal))
    counted = np.isfinite(data.values) & (lowest > CALM)[cell[1]]

    def table(values: np.ndarray | float) -> np.ndarray:
        sums = np.zeros((len(years), 12, counted.shape[1]))
        np.add.at(sums, cell, np.where(counted, values, 0))
        return sums

    days = table(1)
    raw = table(data.values)
    if (dead := _totals(raw, groups).sum(axis=0) <= CALM * _totals(days, groups).sum(axis=0)).any():
        counted &= ~dead[cell[1]]
        days = table(1)
        raw = table(data.values)
    raw_unchanged = days * np.nan_to_num(raw_normal)
    unchanged = days * np.nan_to_num(normal)
    change = _slow_ratio(raw, raw_unchanged, days, years, groups)
    speeds = adjust(Record(data.values / change[cell], data.days))
    found = table(speeds)
    wanted = _wanted(raw, raw_unchanged, unchanged, days, years)
    factor = _slow_ratio(wanted, unchanged, days, years, groups)
    factor /= _slow_ratio(found, unchanged, days, years, groups)
    return speeds * np.where(becalmed, 1, _tightened(factor, found, wanted, groups, days))[cell]


def _totals(table: np.ndarray, groups: Groups) -> np.ndarray:
    """Each month gets the sum over its group."""
    totals = np.empty_like(table)
    for months in groups:
        totals[:, months] = table[:, months].sum(axis=1, keepdims=True)
    return totals


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.ones(np.broadcast(above, below).shape), where=below > 0)


def _wanted(
    raw: np.ndarray, raw_unchanged: np.ndarray, unchanged: np.ndarray, days: np.ndarray, years: np.ndarray
) -> np.ndarray:
    """Find the sums of adjusted speeds that would have the model's ratios.

    Where the seasonal cycles differ, the seasons' ratios do not add up to the year's. They give way by MOST_SHIFT.
    """

    def matched(sums: np.ndarray, groups: Groups) -> np.ndarray:
        ratio = _ratio(_totals(raw, groups), _totals(raw_unchanged, groups))
        return sums * _ratio(ratio * _totals(unchanged, groups), _totals(sums, groups))

    by_season = matched(matched(unchanged, MONTHS), SEASONS)
    by_year = matched(by_season, YEAR)
    shift = _slow_ratio(by_year, by_season, days, years, SEASONS)
    return by_year * np.clip(shift, 1 - MOST_SHIFT, 1 + MOST_SHIFT) / shift


def _pooled(table: np.ndarray, days: np.ndarray, groups: Groups) -> np.ndarray:
    """Sum each group of months. One with only a few days borrows those of the whole year."""
    enough = _totals(days, groups).sum(axis=0) >= FEWEST_DAYS_A_MONTH
    return np.where(enough, _totals(table, groups), _totals(table, YEAR))


def _slow_ratio(
    above: np.ndarray, below: np.ndarray, days: np.ndarray, years: np.ndarray, groups: Groups
) -> np.ndarray:
    """Smooth each group's ratio by a local line through the years, which follows a trend to the record's ends."""
    above = _pooled(above, days, groups)
    below = _pooled(below, days, groups)
    overall = np.maximum(_ratio(above.sum(axis=0), below.sum(axis=0)), CALM)
    if len(years) < YEARS_FOR_A_TREND:
        return np.repeat(overall[None], len(years), axis=0)
    apart = (years - years[:, None]) / BANDWIDTH
    kernel = np.exp(-(apart**2) / 2) + 1e-9  # a site's lone years far away still give a ratio

    def moment(table: np.ndarray, order: int) -> np.ndarray:
        return _ratio(np.tensordot(kernel * apart**order, table, 1), np.tensordot(kernel, below, 1))

    mean = moment(above, 0)
    centre = moment(below, 1)
    # The floor gives no slope to a site that has only a few years here.
    slope = (moment(above, 1) - mean * centre) / np.maximum(moment(below, 2) - centre**2, 0.25)
    return np.maximum(np.clip(mean - slope * centre, mean / 2, mean * 2), CALM)


def _tightened(
    factor: np.ndarray, found: np.ndarray, wanted: np.ndarray, groups: Groups, days: np.ndarray
) -> np.ndarray:
    """Scale each period that still misses its sum by as little as will do, until none does."""
    starts = range(len(found) - CLIMATE_YEARS + 1) if len(found) > CLIMATE_YEARS else ()
    windows = [slice(start, start + CLIMATE_YEARS) for start in starts]

    def miss(rows: slice, total: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        sums = (wanted[rows], factor[rows] * found[rows])
        return _ratio(*(total(each.sum(axis=0, keepdims=True)) for each in sums))

    for _ in range(MOST_SWEEPS):
        worst = 0.0
        for rows, (parts, leeway) in product(windows, LEEWAY):
            ratio = miss(rows, partial(_totals, groups=parts))
            step = ratio / np.clip(ratio, 1 - leeway, 1 + leeway)
            factor[rows] *= step
            worst = max(worst, np.abs(step - 1).max())
        factor *= miss(slice(None), partial(_pooled, days=days, groups=groups))
        factor *= miss(slice(None), partial(_totals, groups=YEAR))
        if worst < SETTLED:
            break
    return factor
