"""Daily means of a block of records, from rates, totals per step or running totals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunwind.errors import InputError
from sunwind.ingest.checks import Limits
from sunwind.ingest.piece import DAY
from sunwind.ingest.series import Series, Window

NEVER = 0  # as the seconds between the restarts of a running total
LONGEST_TELLING_STEP = 3 * 3600
BLOCKS_CONSULTED = 3


class Means(NamedTuple):
    values: np.ndarray  # (day, *leading, *space)
    spoilt: np.ndarray | None  # where one step of the day is impossible


def record_window(series: Series, block: Window, before: int = 0) -> Window:
    first, stop = series.timeline.records(series.timeline.days[[block[0].start, block[0].stop - 1]])
    return (slice(max(int(first[0]) - before, 0), int(stop[1])), *block[1:])


def daily_means(series: Series, block: Window, restart: int | None, limits: Limits | None) -> Means:
    """`restart` is None unless the values are running totals."""
    timeline = series.timeline
    window = record_window(series, block, before=restart is not None)
    values = series.read(window)
    days, complete = timeline.days[block[0]], timeline.complete[block[0]]
    start, end = timeline.start[window[0]], timeline.end[window[0]]
    first, stop = (records - window[0].start for records in timeline.records(days))
    shape = (len(days), *values.shape[1:])
    if timeline.is_daily and restart is None and complete.all():
        return Means(values, None)
    means = np.full(shape, np.nan, dtype=np.float32)
    if not complete.any():
        return Means(means, None)
    if timeline.is_daily and restart is None:
        means[complete] = values[first[complete]]
        return Means(means, None)

    values = values.reshape(len(values), -1)
    if restart is not None:
        values = _per_step(values, start - timeline.offset, end - timeline.offset, restart)
    impossible = spoilt = None
    if limits is not None:
        if (
            np.fmin.reduce(values, axis=None) < limits.step[0]
            or np.fmax.reduce(values, axis=None) > limits.step[1]
        ):
            impossible, spoilt = (
                (values < limits.step[0]) | (values > limits.step[1]),
                np.zeros(shape, dtype=bool),
            )
        # The rounding errors of a running total cancel over the day, unless some are clipped.
        if limits.floor is not None and restart is None:
            np.maximum(values, limits.floor, out=values)
    for day in np.flatnonzero(complete):
        own, midnight = slice(first[day], stop[day]), days[day] * DAY
        seconds = np.minimum(end[own], midnight + DAY) - np.maximum(start[own], midnight)
        means[day] = np.einsum("t,tc->c", seconds / DAY, values[own]).reshape(shape[1:])
        if impossible is not None and spoilt is not None:
            spoilt[day] = impossible[own].any(axis=0).reshape(shape[1:])
    return Means(means, spoilt)


def daily_deviations(series: Series, block: Window) -> np.ndarray:
    """The standard deviation of each complete day's records, weighted by their time in it."""
    timeline, window = series.timeline, record_window(series, block)
    values, days = np.maximum(series.read(window), 0), timeline.days[block[0]]
    start, end = timeline.start[window[0]], timeline.end[window[0]]
    first, stop = (records - window[0].start for records in timeline.records(days))
    deviations = np.full((len(days), *values.shape[1:]), np.nan, dtype=np.float32)
    for day in np.flatnonzero(timeline.complete[block[0]]):
        own, midnight = slice(first[day], stop[day]), days[day] * DAY
        weights = (np.minimum(end[own], midnight + DAY) - np.maximum(start[own], midnight)) / DAY
        anomalies = values[own] - np.tensordot(weights, values[own], 1)
        deviations[day] = np.sqrt(np.tensordot(weights, anomalies**2, 1))
    return deviations


def _per_step(totals: np.ndarray, start: np.ndarray, end: np.ndarray, restart: int) -> np.ndarray:
    """Each total has already been divided by the length of its own step."""
    result = np.full_like(totals, np.nan)
    follows = np.flatnonzero(start[1:] == end[:-1]) + 1
    seconds = (end - start).astype(np.float32)[:, None]
    result[follows] = totals[follows] - totals[follows - 1] * (seconds[follows - 1] / seconds[follows])
    if restart != NEVER:
        result[start % restart == 0] = totals[start % restart == 0]
    return result


def find_restart(series: Series, blocks: Sequence[Window], declared: bool) -> int | None:
    """Seconds between the restarts of running totals, or None for totals per step.

    ERA5 and ERA5-Land label the two alike. But a running total falls only when it restarts, at 00 or
    12 UTC, and keeps its level through the night.
    """
    timeline = series.timeline
    midnight = noon = otherwise = rises = level = positive = count = consulted = 0
    spread = dict.fromkeys([len(blocks) // 2, len(blocks) // 4, 3 * len(blocks) // 4, *range(len(blocks))])
    counted = series.fill_values
    for number in spread:
        window = record_window(series, blocks[number], before=1)
        start, end = timeline.start[window[0]], timeline.end[window[0]]
        values = series.read(window)
        if len(values) < 2 or not (values > 0).any():
            continue
        values = values.reshape(len(values), -1)[:, :: max(1, values[0].size // 2000)]
        follows = start[1:] == end[:-1]
        change, later = np.diff(values, axis=0)[follows], values[1:][follows]
        phase = (start[1:][follows] - timeline.offset) % DAY
        noise = 1e-4 * np.fmax.reduce(values, axis=None)
        falls = (change < -noise).sum(axis=1)
        midnight, noon = midnight + falls[phase == 0].sum(), noon + falls[phase == DAY // 2].sum()
        otherwise += falls[phase % (DAY // 2) != 0].sum()
        rises += (change > 0).sum()
        level += ((np.abs(change) <= noise) & (later > 10 * noise)).sum()
        positive, count = positive + (later > 0).sum(), count + (~np.isnan(later)).sum()
        if (consulted := consulted + 1) == BLOCKS_CONSULTED:
            break
    series.fill_values = counted
    held = level > 0.05 * positive or positive > 0.75 * count
    if not (rises and held and otherwise <= 0.002 * rises):
        return DAY if declared else None
    if (timeline.end - timeline.start).max() > LONGEST_TELLING_STEP and not declared:
        raise InputError(
            "the values may be running totals or totals per step, and steps this long cannot tell. "
            "Set `stamps: running` or `stamps: end`."
        )
    return DAY // 2 if noon > 0.01 * rises else DAY if midnight > 0.002 * rises else NEVER
