"""Keeps the model's change of temperature as a difference, by season and through time.

The change is kept where the correction adds as much, on average, as it adds to the baseline in the same month.
A quantile map would stretch warming as it stretches weather, so it sees the run without its slow change. What it
then still adds too much, over a few years, is taken off. The difference between one year and the next is weather,
and is corrected.
"""

import numpy as np

from sunwind.core.calendars import CLIMATE_YEARS, Days
from sunwind.numerics.scores.safety import SEASONS
from sunwind.stages.temperature.kernels.mapping import QuantileMap, anomalies
from sunwind.stages.temperature.kernels.smoothing import local_line
from sunwind.stages.temperature.kernels.temperatures import Temperatures, monthly_sums

YEARS_FOR_A_TREND = 20
# The standard deviations of the smoothers' weights, in years.
WARMING_WIDTH = 15
EXCESS_WIDTH = 3


def with_change_kept(mapping: QuantileMap, run: Temperatures, baseline: Temperatures) -> np.ndarray:
    """Correct `run`, such that it differs from the corrected `baseline` as much as it does from the raw one."""
    departures = anomalies(run, mapping.model_cycle)
    usual = anomalies(baseline, mapping.model_cycle)
    steady = run.values - _slow_change(departures, run.days, usual, baseline.days, WARMING_WIDTH)
    del departures  # a tile of a century is large
    added = mapping.corrected(Temperatures(steady, run.days)) - steady
    usual = mapping.corrected(baseline) - baseline.values
    added -= _slow_change(added, run.days, usual, baseline.days, EXCESS_WIDTH)
    return run.values + added


def _slow_change(
    values: np.ndarray, days: Days, before: np.ndarray, before_days: Days, width: float
) -> np.ndarray:
    """For each day, how much `values` exceed those `before` in its month, smoothed over the years.

    The mean over the whole run is met exactly. The change is 0 in a month that has nothing before.
    """
    past = monthly_sums(before, before_days)
    years, sums, counts = monthly_sums(values, days)
    known = past.counts.sum(axis=0) > 0
    counts = counts * known
    sums = sums * known - counts * _mean(past.sums, past.counts)
    if min(len(years), len(past.years)) < CLIMATE_YEARS:  # a single month's mean is then mostly weather
        sums = _by_season(sums)
        counts = _by_season(counts)
    change = np.zeros(sums.shape)
    if len(years) >= YEARS_FOR_A_TREND:
        change = np.nan_to_num(local_line(sums, counts, (years - years[:, None]) / width))
    change += _mean(sums - counts * change, counts)
    return (change * known).astype(np.float32)[np.searchsorted(years, days.year), days.month - 1]


def _mean(sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return sums.sum(axis=0) / np.maximum(counts.sum(axis=0), 1)


def _by_season(table: np.ndarray) -> np.ndarray:
    """Give each month the sum over its season."""
    pooled = np.empty_like(table)
    for months in np.array(list(SEASONS.values())) - 1:
        pooled[:, months] = table[:, months].sum(axis=1, keepdims=True)
    return pooled
