"""Daily means of a block of records, from rates, totals per step or running totals."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sunwind.core.errors import InputError
from sunwind.inputs.ingest import gaps
from sunwind.inputs.ingest.checks import Limits
from sunwind.inputs.ingest.losses import Losses
from sunwind.inputs.ingest.piece import DAY
from sunwind.inputs.ingest.series import Series, Window
from sunwind.inputs.ingest.sun import Sun
from sunwind.inputs.keys.dataset import OneVariable

NEVER = 0  # as the seconds between the restarts of a running total
LONGEST_TELLING_STEP = 3 * 3600
BLOCKS_CONSULTED = 3


class Means(NamedTuple):
    values: np.ndarray  # (day, *leading, *space)
    spoilt: np.ndarray | None  # where one step of the day is impossible


def record_window(series: Series, block: Window, before: int = 0) -> Window:
    first, stop = series.timeline.records(series.timeline.days[[block[0].start, block[0].stop - 1]])
    return (slice(max(int(first[0]) - before, 0), int(stop[1])), *block[1:])


def daily_means(
    spec: OneVariable,
    series: Series,
    block: Window,
    restart: int | None,
    limits: Limits | None,
    losses: Losses,
) -> Means:
    """`restart` is None unless the values are running totals."""
    timeline = series.timeline
    window = record_window(series, block, before=restart is not None)
    values = series.read(window)
    complete = timeline.complete[block[0]]
    if timeline.is_daily and restart is None and complete.all():
        losses.count_block(block, values, None)
        return Means(values, None)
    shape = (len(complete), *values.shape[1:])
    means = np.full(shape, np.nan, dtype=np.float32)
    if not complete.any():
        return Means(means, None)
    if timeline.is_daily and restart is None:
        first = timeline.records(timeline.days[block[0]])[0] - window[0].start
        means[complete] = values[first[complete]]
        losses.count_block(block, means, None)
        return Means(means, None)

    values = values.reshape(len(values), -1)
    if restart is not None:
        start, end = timeline.start[window[0]], timeline.end[window[0]]
        values = per_step(
            values, start - timeline.offset, end - timeline.offset, restart, series.run_openings
        )
    impossible = impossible_steps(values, limits)
    # The rounding errors of a running total cancel over the day, unless some are clipped.
    if limits is not None and limits.floor is not None and restart is None:
        np.maximum(values, limits.floor, out=values)
    sun = sun_over(series, block, shape[1:]) if spec.variable == "rsds" else None
    if sun is not None and losses.clock:
        days = ((steps, values[own]) for _, own, steps in days_in(series, block, window))
        sun = losses.clock.judged(block, days, sun)
    means = means.reshape(len(means), -1)
    spoilt, gappy = np.zeros((2, *means.shape), dtype=bool)
    for day, own, steps in days_in(series, block, window):
        means[day] = np.einsum("t,tc->c", steps.weights, values[own])
        if impossible is not None:
            spoilt[day] = impossible[own].any(axis=0)
        has_holes = (steps.end - steps.start).sum() < DAY
        if has_holes or np.isnan(means[day]).any():
            blank = np.isnan(values[own])
            gappy[day] = ~blank.all(axis=0) & (blank.any(axis=0) | has_holes)
        if len(places := np.flatnonzero(gappy[day])):
            mended = _mend(values[own], places, steps, spec.completeness, sun)
            means[day, places] = mended.mean
            losses.count_gaps(gaps.Mended(*(part[~spoilt[day, places]] for part in mended)))
        if impossible is not None and spec.completeness < 1 and len(places := np.flatnonzero(spoilt[day])):
            # A day that cannot do without its impossible steps keeps them, so that the checks see wrong units.
            mended = _mend(
                np.where(impossible[own], np.nan, values[own]), places, steps, spec.completeness, sun
            )
            saved = ~np.isnan(mended.mean)
            means[day, places[saved]] = mended.mean[saved]
            spoilt[day, places[saved]] = False
            losses.count_gaps(gaps.Mended(*(part[saved] for part in mended)))
            losses.impossible_steps += int(impossible[own][:, places[saved]].sum())
    losses.count_block(block, means.reshape(shape), gappy.reshape(shape))
    return Means(means.reshape(shape), None if impossible is None else spoilt.reshape(shape))


def daily_deviations(series: Series, block: Window, limits: Limits) -> np.ndarray:
    """The standard deviation of the records that each day has, weighted by their time in it."""
    window = record_window(series, block)
    values = series.read(window)
    if (impossible := impossible_steps(values, limits)) is not None:
        values[impossible] = np.nan
    np.maximum(values, 0, out=values)
    deviations = np.full((block[0].stop - block[0].start, *values.shape[1:]), np.nan, dtype=np.float32)
    for day, own, steps in days_in(series, block, window):
        present = np.tensordot(steps.weights, ~np.isnan(values[own]), 1)
        present[present == 0] = np.nan
        anomalies = values[own] - np.tensordot(steps.weights, np.nan_to_num(values[own]), 1) / present
        deviations[day] = np.sqrt(np.tensordot(steps.weights, np.nan_to_num(anomalies) ** 2, 1) / present)
    return deviations


def days_in(series: Series, block: Window, window: Window) -> Iterator[tuple[int, slice, gaps.Steps]]:
    """Each day of the block that has enough records: its number, its records in the window, and their steps."""
    timeline = series.timeline
    days = timeline.days[block[0]]
    start, end = timeline.start[window[0]], timeline.end[window[0]]
    first, stop = (records - window[0].start for records in timeline.records(days))
    for day in np.flatnonzero(timeline.complete[block[0]]).tolist():
        own = slice(first[day], stop[day])
        midnight = days[day] * DAY
        steps = gaps.Steps(
            np.maximum(start[own], midnight), np.minimum(end[own], midnight + DAY), timeline.stamp
        )
        yield day, own, steps


def impossible_steps(values: np.ndarray, limits: Limits | None) -> np.ndarray | None:
    """Where a step is out of its limits, or None if none is."""
    if limits is None:
        return None
    low, high = limits.step
    if np.fmin.reduce(values, axis=None) < low or np.fmax.reduce(values, axis=None) > high:
        return (values < low) | (values > high)
    return None


def sun_over(series: Series, block: Window, shape: tuple[int, ...]) -> Sun:
    """For the block's (*leading, *space), flattened."""
    places, timeline = series.places, series.timeline
    lat, lon = (
        np.broadcast_to(axis.reshape(places.shape)[block[1:]], shape).ravel()
        for axis in (places.lat, places.lon)
    )
    return Sun(lat, lon, timeline.calendar, timeline.offset)


def _mend(
    values: np.ndarray, places: np.ndarray, steps: gaps.Steps, completeness: float, sun: Sun | None
) -> gaps.Mended:
    if sun is None:
        return gaps.plain_mean(values[:, places], steps, completeness)
    return gaps.filled_sunshine(values[:, places], steps, completeness, sun.at(places)).mended


def per_step(
    totals: np.ndarray, start: np.ndarray, end: np.ndarray, restart: int, openings: Mapping[int, bool]
) -> np.ndarray:
    """Each total has already been divided by the length of its own step. `openings` are `Series.run_openings`."""
    result = np.full_like(totals, np.nan)
    follows = np.flatnonzero(start[1:] == end[:-1]) + 1
    seconds = (end - start).astype(np.float32)[:, None]
    result[follows] = totals[follows] - totals[follows - 1] * (seconds[follows - 1] / seconds[follows])
    for record in np.flatnonzero(np.isin(start, list(openings))):
        result[record] = totals[record] if openings[int(start[record])] else np.nan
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
        follows = (start[1:] == end[:-1]) & ~np.isin(start[1:] - timeline.offset, list(series.run_openings))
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
        return (NEVER if series.run_openings else DAY) if declared else None
    if (timeline.end - timeline.start).max() > LONGEST_TELLING_STEP and not declared:
        raise InputError(
            "the values may be running totals or totals per step, and steps this long cannot tell. "
            "Set `stamps: running` or `stamps: end`."
        )
    return DAY // 2 if noon > 0.01 * rises else DAY if midnight > 0.002 * rises else NEVER
