"""Sandia's choice of a typical month (Hall et al. 1978, as Wilcox and Marion 2008 describe it)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

CANDIDATES = 5
SMOOTHED_HOURS = 6  # on each side of a joint


class Index(NamedTuple):
    """A daily figure that months are judged by."""

    days: np.ndarray  # (year, day of the month)
    weight: float
    spells: tuple[str, ...] = ()  # "low" and "high": the runs of days that count against a month


def finkelstein_schafer(days: np.ndarray) -> np.ndarray:
    """For each year, the mean distance of its days' distribution function from that of all years."""
    pooled = np.sort(days, axis=None)
    own = (days[:, None, :] <= days[:, :, None]).mean(axis=-1)
    return np.abs(own - np.searchsorted(pooled, days, side="right") / pooled.size).mean(axis=1)


def typical_month(indices: Sequence[Index]) -> int:
    """The position of the year whose month is typical.

    The five months with the closest distributions are ranked by their means and medians. The first is taken that has
    neither the longest spell, nor the most spells, nor none.
    """
    distance = np.sum([index.weight * finkelstein_schafer(index.days) for index in indices], axis=0)
    closest = np.argsort(distance, kind="stable")[:CANDIDATES]
    offset = np.sum([index.weight * _offset(index.days) for index in indices], axis=0)
    ranked = closest[np.argsort(offset[closest], kind="stable")]
    spells = [[run for index in indices for run in _spells(index, year)] for year in ranked]
    longest = np.array([max(runs, default=0) for runs in spells])
    count = np.array([len(runs) for runs in spells])
    odd = count == 0
    for figure in (longest, count):
        # Months that tie do not stand out.
        odd |= (figure == figure.max()) & (np.sum(figure == figure.max()) == 1)
    return int(ranked[odd.argmin()])


def smoothed(hours: np.ndarray, joints: Sequence[int]) -> np.ndarray:
    """A series whose jump before each of these hours is spread over the hours on both sides."""
    hours = hours.copy()
    ramp = (np.arange(SMOOTHED_HOURS) + 0.5) / (2 * SMOOTHED_HOURS)
    for joint in joints:
        jump = np.nan_to_num(hours[joint] - hours[joint - 1])
        hours[joint - SMOOTHED_HOURS : joint] += np.multiply.outer(ramp, jump)
        hours[joint : joint + SMOOTHED_HOURS] -= np.multiply.outer(ramp[::-1], jump)
    return hours


def _offset(days: np.ndarray) -> np.ndarray:
    """How far each year's mean and median lie from those of all years, in standard deviations of the days."""
    apart = np.abs(days.mean(axis=1) - days.mean()) + np.abs(np.median(days, axis=1) - np.median(days))
    return apart / (days.std() or 1)


def _spells(index: Index, year: int) -> list[int]:
    """The lengths of a year's runs of two days or more in the lowest or the highest third."""
    low, high = np.percentile(index.days, [33, 67])
    beyond = {"low": index.days[year] < low, "high": index.days[year] > high}
    edges = (np.flatnonzero(np.diff(np.r_[0, beyond[side], 0])) for side in index.spells)
    return [int(run) for own in edges for run in own[1::2] - own[::2] if run > 1]
