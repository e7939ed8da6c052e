"""Hourly means of a block of records, and the count of those that end up missing."""

import math
from collections.abc import Iterator

import numpy as np

from sunwind.inputs.ingest import daily, gaps
from sunwind.inputs.ingest.checks import Checker
from sunwind.inputs.ingest.losses import named_places, noun_for, where
from sunwind.inputs.ingest.piece import DAY, HOUR
from sunwind.inputs.ingest.series import Series, Window
from sunwind.inputs.ingest.solar_clock import SolarClock
from sunwind.inputs.ingest.sun import Sun
from sunwind.inputs.ingest.timeline import stretches

SAMPLED_PLACES = 16
# Clouds that favour mornings or afternoons move the middle of the light by less than this.
LARGEST_LAG = 40  # minutes
FEWEST_DAYS_FOR_A_LAG = 20


class HourlyMeans:
    """Sees every block once. Blocks are whole days, by which `checker` judges the magnitudes."""

    def __init__(self, series: Series, restart: int | None, checker: Checker | None) -> None:
        self.series = series
        self.spec = series.spec
        self.restart = restart
        self.checker = checker
        self.hours = series.timeline.steps
        self.kept = np.zeros(series.places.shape, dtype=np.int64)  # hourly values at each place
        self.blank = np.zeros(series.places.shape, dtype=np.int64)
        self.short = np.zeros(series.places.shape, dtype=np.int64)
        self.impossible = np.zeros(series.places.shape, dtype=np.int64)
        self.days_with_losses = np.zeros(len(series.timeline.days), dtype=bool)
        self.impossible_steps = 0
        self.zeroed = 0
        self.filled = 0
        self.clock = SolarClock(series) if self.spec.variable == "rsds" else None
        self.light = 0.0
        self.light_by_solar_time = 0j  # its angle is the time from solar noon to the middle of the light

    def window(self, block: Window) -> Window:
        """The part of the result that a block of days fills."""
        timeline = self.series.timeline
        edges = (timeline.days[[block[0].start, block[0].stop - 1]] + [0, 1]) * DAY - timeline.offset
        return (slice(*np.searchsorted(self.hours, edges).tolist()), *block[1:])

    def of_block(self, block: Window) -> np.ndarray:
        """The means as (hour, *leading, *space)."""
        timeline = self.series.timeline
        days = timeline.days[block[0]]
        shape = (*self.series.leading.values(), *(part.stop - part.start for part in block[1:]))
        means = np.full((len(days), 24, math.prod(shape)), np.nan, dtype=np.float32)
        begun, spoilt = np.zeros((2, *means.shape), dtype=bool)
        of_days = np.full((len(days), math.prod(shape)), np.nan, dtype=np.float32)
        sun = daily.sun_over(self.series, block, shape) if self.spec.variable == "rsds" else None
        records = list(self._days(block))
        if sun is not None and self.clock:
            sun = self.clock.judged(block, ((steps, values) for _, steps, values in records), sun)
        for day, steps, values in records:
            means[day], begun[day], spoilt[day], of_days[day] = self._of_day(
                values.astype(np.float64), steps, sun
            )
        if self.checker:
            whole = ~np.isnan(means).any(axis=1) & ~spoilt.any(axis=1)
            self.checker.screen(
                block,
                daily.record_window(self.series, block),
                of_days.reshape(-1, *shape),
                spoilt.any(axis=1).reshape(-1, *shape) if self.spec.completeness == 1 else None,
            )
            # Hours that are each possible may still add up to a day that is not.
            too_much = np.broadcast_to((whole & np.isnan(of_days))[:, None], means.shape)
            means[too_much] = np.nan
            spoilt |= too_much
        starts = days[:, None] * DAY + np.arange(24) * HOUR
        if sun is not None:
            self._follow_light(means, starts, sun)
        stored = np.isin(starts - timeline.offset, self.hours[self.window(block)[0]])
        lost = np.isnan(means) & stored[..., None]
        self.days_with_losses[block[0]] |= (lost & ~lost[stored].all(axis=0)).any(axis=(1, 2))
        for count, which in (
            (self.kept, ~lost),
            (self.impossible, lost & spoilt),
            (self.short, lost & ~spoilt & begun),
            (self.blank, lost & ~spoilt & ~begun),
        ):
            count[block[1:]] += which[stored].reshape(-1, *count[block[1:]].shape).sum(axis=0)
        return means[stored].reshape(-1, *shape)

    def _days(self, block: Window) -> Iterator[tuple[int, gaps.Steps, np.ndarray]]:
        """Each day of the block that has records: its number, its steps, and their rates as (step, place)."""
        timeline = self.series.timeline
        if not timeline.complete[block[0]].any():
            return
        window = daily.record_window(self.series, block, before=self.restart is not None)
        values = self.series.read(window)
        values = values.reshape(len(values), -1)
        if self.restart is not None:
            start, end = (edge[window[0]] - timeline.offset for edge in (timeline.start, timeline.end))
            values = daily.per_step(values, start, end, self.restart, self.series.run_openings)
        for day, own, steps in daily.days_in(self.series, block, window):
            yield day, steps, values[own]

    def _of_day(self, values: np.ndarray, steps: gaps.Steps, sun: Sun | None) -> tuple[np.ndarray, ...]:
        """By (hour, place): the means, where there was a step, and an impossible one. Then the day's means."""
        limits = self.checker.limits if self.checker else None
        shares = _shares(steps)
        # The checks must see impossible steps too, as these may tell of wrong units.
        of_day = gaps.plain_mean(values, steps, 0).mean
        begun = shares @ ~np.isnan(values) > 0
        spoilt = np.zeros_like(begun)
        if (impossible := daily.impossible_steps(values, limits)) is not None:
            values[impossible] = np.nan
            spoilt = shares @ impossible > 0
            self.impossible_steps += int(impossible.sum())
        if limits is not None and limits.floor is not None:
            np.maximum(values, limits.floor, out=values)
        present = shares @ ~np.isnan(values)
        means = shares @ np.nan_to_num(values) / np.where(present > 0, present, np.nan)
        if sun is not None and len(places := np.flatnonzero(~gaps.is_enough(present, 1).all(axis=0))):
            day = gaps.filled_sunshine(values[:, places], steps, 0, sun.at(places))
            shares = _shares(day.steps)
            present[:, places] = shares @ day.known
            fillable = ~np.isnan(day.mended.mean)
            usable = fillable | gaps.is_enough(present[:, places], 1)
            means[:, places] = np.where(usable, shares @ np.nan_to_num(day.values), np.nan)
            self.zeroed += int((day.known[: len(values)] & np.isnan(values[:, places])).sum())
            sound = ~spoilt[:, places].any(axis=0)
            of_day[places[sound]] = day.mended.mean[sound]
        means[~(gaps.is_enough(present, self.spec.completeness) & (present > 0))] = np.nan
        self.filled += int((~np.isnan(means) & ~gaps.is_enough(present, 1)).sum())
        return means, begun, spoilt, of_day

    def _follow_light(self, means: np.ndarray, starts: np.ndarray, sun: Sun) -> None:
        """Daily means hide a wrong clock, but hours put the light where the sun is not."""
        places = np.arange(0, means.shape[-1], math.ceil(means.shape[-1] / SAMPLED_PLACES))
        sample = means[..., places].astype(np.float64)
        sample = np.where(np.isnan(sample).any(axis=1, keepdims=True), 0, sample).reshape(-1, len(places))
        after_noon = sun.at(places).solar_time(starts.ravel() + HOUR // 2) - 0.5
        self.light += float(sample.sum())
        self.light_by_solar_time += complex((sample * np.exp(2j * np.pi * after_noon)).sum())

    def notes(self) -> list[str]:
        """For the user, once all has been read."""
        timeline, places = self.series.timeline, self.series.places
        total = len(self.hours) * math.prod(self.series.leading.values()) * places.size
        completeness = self.spec.completeness
        notes = []
        if (empty := self.kept == 0).any():
            notes.append(
                f"{empty.sum():,} of {places.size:,} {noun_for(places)} have no value in any hour"
                f"{named_places(places, empty)}."
            )
        advice = f" `completeness`, the share of its steps that an hour needs, is {completeness:g}."
        for counts, cause, mend in (
            (self.blank * ~empty, "have no data", ""),
            (self.short, "lack some of their steps", advice),
            (self.impossible, "are physically impossible, or lie in a day whose mean is,", ""),
        ):
            if counts.any():
                notes.append(
                    f"{counts.sum():,} of {total:,} hourly values {cause} and are stored as missing"
                    f"{where(places, counts)}.{mend}"
                )
        if self.days_with_losses.any():
            days = stretches(timeline.days[self.days_with_losses], timeline.calendar, 3)
            notes.append(
                f"Hours are missing on {days}. A task that needs days loses those days at these places."
            )
        if self.zeroed:
            notes.append(f"{self.zeroed:,} blank values of radiation under a sun below 3° are read as 0.")
        if self.impossible_steps and completeness < 1:
            notes.append(f"{self.impossible_steps:,} physically impossible values are read as gaps.")
        if self.filled:
            how = (
                "their gaps are filled by clearness"
                if self.spec.variable == "rsds"
                else "are means of the rest"
            )
            notes.append(
                f"{self.filled:,} of {total:,} hourly values lack some of their steps, as `completeness` "
                f"{completeness:g} allows, and {how}."
            )
        lag = float(np.angle(self.light_by_solar_time)) / (2 * np.pi) * 24 * 60
        has_a_noon = abs(self.light_by_solar_time) > 0.3 * self.light
        if has_a_noon and abs(lag) > LARGEST_LAG and len(timeline.days) >= FEWEST_DAYS_FOR_A_LAG:
            notes.append(
                f"The light comes {abs(lag):.0f} minutes {'after' if lag > 0 else 'before'} the sun, on average. "
                "Check `stamps`, `time_zone` and the longitudes."
            )
        return notes


def _shares(steps: gaps.Steps) -> np.ndarray:
    """The share of each of the day's hours that each step covers, as (hour, step)."""
    hours = (steps.start[0] // DAY * DAY + np.arange(24) * HOUR)[:, None]
    return np.maximum(np.minimum(steps.end, hours + HOUR) - np.maximum(steps.start, hours), 0) / HOUR
