"""How synthetic series compare with observed ones: month by month, and as a fleet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import YEAR_LENGTH, Days
from sunwind.numerics.correlations import pairwise_correlation
from sunwind.numerics.windows import lagged_product, weighted_mean
from sunwind.stages.synthesis.records import Clearness, Record, top_of_atmosphere

MONTHS = range(1, 13)
FEWEST_DAYS_IN_MONTH = 20
LEAST_OF_A_YEAR = 0.6
LAGS = range(1, 11)
DULL = 20  # the percentile of the regional mean, in its month, under which a day is dull
LONGEST_SPELL = 12


class Monthly(NamedTuple):
    """Statistics of one variable in each calendar month, which is the first axis of each."""

    mean: np.ndarray
    sd: np.ndarray
    correlation: np.ndarray  # of each pair of sites
    lag_one: np.ndarray
    spread: np.ndarray  # the variance of the monthly means


def joined(members: Sequence[Clearness]) -> Clearness:
    """Members one after another, as if they were further years."""
    span, length = (int(np.ptp(axis)) + 2 for axis in (members[0].days.year, members[0].days.number))
    parts = [(d.year + n * span, d.month, d.number + n * length, d.slot) for n, (_, d) in enumerate(members)]
    return Clearness(
        np.concatenate([m.values for m in members]), Days(*map(np.concatenate, zip(*parts, strict=True)))
    )


def monthly_means(values: np.ndarray, days: Days) -> np.ndarray:
    """Average rows that lie in order over each month of each year, as (month, site)."""
    starts = np.flatnonzero(np.diff(12 * days.year + days.month, prepend=-1))
    count = np.add.reduceat(np.isfinite(values), starts)
    return np.add.reduceat(np.nan_to_num(values), starts) / np.where(
        count >= FEWEST_DAYS_IN_MONTH, count, np.nan
    )


def annual_means(record: Record, weights: np.ndarray) -> np.ndarray:
    """Weighted means as (year, series), from the first year to the last. `weights` is (day of the year, series).

    A year that lacks much of its weight is missing. Pass anomalies, so that a gap favours no season.
    """
    values, days = record
    starts = np.flatnonzero(np.diff(days.year, prepend=days.year[0] - 1))
    own = np.isfinite(values) * weights[days.slot]
    total = np.add.reduceat(own, starts)
    enough = total >= LEAST_OF_A_YEAR * weights[:YEAR_LENGTH].sum(axis=0)
    means = np.full((np.ptp(days.year) + 1, values.shape[1]), np.nan)
    sums = np.add.reduceat(np.nan_to_num(values) * own, starts)
    means[days.year[starts] - days.year[0]] = sums / np.where(enough, total, np.nan)
    return means


def by_month(record: Clearness, lat: np.ndarray) -> Monthly:
    """The statistics of the radiation that has this clearness."""
    return monthly_statistics(Record(record.values * top_of_atmosphere(record.days, lat), record.days))


def monthly_statistics(record: Record) -> Monthly:
    sites = record.values.shape[1]
    rows = []
    for month in MONTHS:
        values, days = record.on(record.days.month == month)
        if not len(days):
            values = np.full((1, sites), np.nan)
            days = record.days[:1]
        mean = weighted_mean(values)
        means = monthly_means(values, days)
        variance = weighted_mean((values - mean) ** 2)
        years = np.isfinite(means).sum(axis=0)
        spread = (
            weighted_mean((means - weighted_mean(means)) ** 2)
            * years
            / np.where(years > 1, years - 1, np.nan)
        )
        lag_one = lagged_product(values - mean, days, 1) / np.where(variance > 0, variance, np.nan)
        rows.append(
            (
                mean,
                np.sqrt(variance),
                pairwise_correlation(values)[np.triu_indices(sites, 1)],
                lag_one,
                spread,
            )
        )
    return Monthly(*map(np.array, zip(*rows, strict=True)))


def errors(found: Monthly, truth: Monthly) -> dict[str, float]:
    """Averaged over months and sites. Those that end in `_error` are in per cent, and of their absolute size."""

    def average(values: np.ndarray) -> float:
        return float(weighted_mean(values.ravel()))

    with np.errstate(invalid="ignore", divide="ignore"):
        scale = np.where(np.isfinite(found.spread + truth.spread), truth.sd**2, np.nan)
        return {
            "mean_error": 100 * average(np.abs(found.mean / truth.mean - 1)),
            "sd_error": 100 * average(np.abs(found.sd / truth.sd - 1)),
            "correlation_rmse": average(
                np.sqrt(weighted_mean((found.correlation - truth.correlation) ** 2, axis=1))
            ),
            "lag_one_bias": average(found.lag_one - truth.lag_one),
            "monthly_spread_ratio": float(
                np.sqrt(np.divide(average(found.spread / scale), average(truth.spread / scale)))
            ),
        }


def anomalies(record: Clearness) -> np.ndarray:
    means = np.array([weighted_mean(record.values[record.days.month == month]) for month in MONTHS])
    return record.values - means[record.days.month - 1]


def autocorrelation(record: Clearness, lags: Sequence[int] = LAGS) -> np.ndarray:
    """The autocorrelation of the anomalies at each lag, averaged over the sites."""
    departures = anomalies(record)
    return np.array(
        [weighted_mean(lagged_product(departures, record.days, lag)) for lag in lags]
    ) / weighted_mean(departures.ravel() ** 2)


def regional_mean(record: Clearness) -> np.ndarray:
    """On days when at least half of the sites have a value."""
    enough = np.isfinite(record.values).mean(axis=1) >= 0.5
    return np.where(enough, weighted_mean(record.values, axis=1), np.nan)


def dull_limits(record: Clearness) -> np.ndarray:
    regional = regional_mean(record)
    parts = (regional[(record.days.month == month) & np.isfinite(regional)] for month in MONTHS)
    return np.array([np.percentile(part, DULL) if len(part) else np.nan for part in parts])


def dull_spells(record: Clearness, limits: np.ndarray) -> np.ndarray:
    """How many spells a year last at least 1, 2, ... days."""
    regional = regional_mean(record)
    dull = np.flatnonzero(regional < limits[record.days.month - 1])
    lengths = (
        np.diff(np.flatnonzero(np.diff(record.days.number[dull], prepend=-9, append=-9) != 1))
        if len(dull)
        else dull
    )
    return (
        (lengths[:, None] > np.arange(LONGEST_SPELL)).sum(axis=0)
        * 365.25
        / max(np.isfinite(regional).sum(), 1)
    )


def independent(record: Clearness, random: np.random.Generator, members: int = 1) -> Clearness:
    """The same sites with no tie between them: each is moved by its own number of years and days.

    Joined members may share their weather types, so no site is moved by a whole member.
    """
    years = max(len(record.days) // members // 365, 1)
    count = record.values.shape[1]
    turn, year = np.divmod(random.permutation(max(count, years))[:count], years)
    step = np.clip(60 // (turn.max() + 1), 2, 10)  # days: past the weather's memory, but within the season
    offsets = np.round(step * (turn - turn.max() / 2)).astype(int)
    # Years are exchanged date by date, since a record of broken years would slip out of season if it were rolled.
    slot = record.days.slot
    order = np.argsort(record.days.slot, kind="stable")
    sizes = np.bincount(slot)
    first = (np.cumsum(sizes) - sizes)[slot]
    rank = np.argsort(order) - first
    columns = [
        np.roll(values[order[first + (rank + shift) % sizes[slot]]], offset)
        for values, shift, offset in zip(record.values.T, year, offsets, strict=True)
    ]
    return Clearness(np.column_stack(columns), record.days)
