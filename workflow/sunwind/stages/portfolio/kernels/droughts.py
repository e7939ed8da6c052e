"""Droughts in a series of consecutive days, in which a gap is NaN (Kittel and Schill 2024, arXiv:2402.06758)."""

from typing import NamedTuple

import numpy as np
from scipy import special

WINDOW_COVER = 0.8  # of a window's days must have a value
CONFIDENCE = 0.9
TAIL = (1 - CONFIDENCE) / 2


class Spell(NamedTuple):
    first: int  # the positions of its first and its last day
    last: int
    value: float


class Estimate(NamedTuple):
    """A figure with its interval."""

    value: float
    below: float  # how far the interval reaches on each side
    above: float
    confidence: float


def moving_mean(values: np.ndarray, days: int) -> np.ndarray:
    """The mean of the `days` that end on each day."""
    sums, counts = (np.append(0, np.cumsum(part)) for part in (np.nan_to_num(values), np.isfinite(values)))
    count = counts[days:] - counts[:-days]
    means = np.full(len(values), np.nan)
    means[days - 1 :] = (sums[days:] - sums[:-days]) / np.where(count >= WINDOW_COVER * days, count, np.nan)
    return np.maximum(means, 0)


def events(means: np.ndarray, days: int, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last days of the runs of windows below a threshold. Runs that share a day are one event."""
    ends = np.flatnonzero(means < threshold)
    if not len(ends):
        return ends, ends
    breaks = np.diff(ends) >= max(days, 2)
    return ends[np.append(True, breaks)] - days + 1, ends[np.append(breaks, True)]


def deficit(values: np.ndarray, demand: float) -> np.ndarray:
    """The sequent peak: how far a store that starts full is drawn down after each day. A gap leaves it as it is."""
    shortfall = np.cumsum(np.nan_to_num(demand - values))
    return shortfall - np.minimum(np.minimum.accumulate(shortfall), 0)


def lowest_windows(means: np.ndarray, days: int, count: int) -> list[Spell]:
    """The lowest windows that share no day, the lowest first."""
    left = np.where(np.isnan(means), np.inf, means)
    found: list[Spell] = []
    while len(found) < count and np.isfinite(left[last := int(left.argmin())]):
        found.append(Spell(last - days + 1, last, float(left[last])))
        left[max(last - days + 1, 0) : last + days] = np.inf
    return found


def deepest_deficits(drawn: np.ndarray, count: int) -> list[Spell]:
    """The deepest draws between two times that the store is full, each from its start to its lowest point."""
    firsts, lasts = events(-drawn, 1, 0)
    if not len(firsts):
        return []
    depths = np.maximum.reduceat(drawn, firsts)
    return [
        Spell(int(firsts[n]), int(firsts[n] + drawn[firsts[n] : lasts[n] + 1].argmax()), float(depths[n]))
        for n in np.argsort(-depths, kind="stable")[:count]
    ]


def yearly_rate(yearly: np.ndarray, years: float) -> Estimate:
    """The mean of annual counts that are worth so many independent `years`, with Student's interval."""
    mean = float(yearly.mean())
    if years < 2:
        return Estimate(mean, np.nan, np.nan, np.nan)
    margin = special.stdtrit(years - 1, 1 - TAIL) * yearly.std(ddof=1) / np.sqrt(years)
    # What was never seen may still come this often.
    return Estimate(mean, margin, margin if mean else -np.log(TAIL) / years, CONFIDENCE)


def return_level(minima: np.ndarray, period: float, years: float) -> Estimate:
    """What the annual minimum falls below once in `period` years, from minima worth so many independent `years`.

    The interval lies between two order statistics, and holds for any distribution. Where the record ends before it
    does, it stops at the worst year, and its confidence is lower.
    """
    count = round(years)
    at_most = special.bdtr(np.arange(count + 1), count, 1 / period)  # that so many years lie below the level
    low = max(int(np.searchsorted(at_most, TAIL, side="right")), 1)
    high = min(int(np.searchsorted(at_most, 1 - TAIL)) + 1, count)
    shares = [low / (count + 1), 1 / period, high / (count + 1)]
    lower, level, upper = np.quantile(minima, shares, method="weibull")
    return Estimate(level, level - lower, upper - level, at_most[high - 1] - at_most[low - 1])
