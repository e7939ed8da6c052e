"""Count the daily values that end up missing or rest on fewer steps, and tell the user why."""

import math

import numpy as np

from sunwind.core.geometry.places import Places
from sunwind.inputs.ingest import gaps
from sunwind.inputs.ingest.piece import listed
from sunwind.inputs.ingest.series import Series, Window
from sunwind.inputs.ingest.solar_clock import SolarClock
from sunwind.inputs.ingest.timeline import SHORT_STEP, stretches

SUGGESTED_COMPLETENESS = (0.9, 0.75, 0.5, 0.25)


class Losses:
    """Sees every block once. Days that are missing at all places by their stamps are the timeline's to count."""

    def __init__(self, series: Series, variable: str, completeness: float) -> None:
        self.series = series
        self.variable = variable
        self.completeness = completeness
        self.kept = np.zeros(series.places.shape, dtype=np.int64)  # daily values at each place
        self.blank = np.zeros(series.places.shape, dtype=np.int64)
        self.short = np.zeros(series.places.shape, dtype=np.int64)
        self.short_days = np.zeros(len(series.timeline.days), dtype=bool)
        self.within_reach = dict.fromkeys(SUGGESTED_COMPLETENESS, 0)
        self.filled = 0
        self.zeroed = 0
        self.misplaced = 0
        self.unlit = 0
        self.impossible_steps = 0
        self.clock = SolarClock(series) if variable == "rsds" and not series.timeline.is_daily else None

    def count_gaps(self, mended: gaps.Mended) -> None:
        """Of one day, at the places that have some of its steps but not all."""
        lost = np.isnan(mended.mean)
        enough = gaps.is_enough(mended.present, self.completeness)
        self.filled += int((~lost & ~gaps.is_enough(mended.present, 1)).sum())
        self.zeroed += int(mended.zeroed.sum())
        self.misplaced += int((lost & mended.misplaced).sum())
        self.unlit += int((enough & mended.unlit).sum())
        fillable = ~(enough | mended.misplaced | mended.unlit)
        for share in self.within_reach:
            self.within_reach[share] += int((fillable & gaps.is_enough(mended.present, share)).sum())

    def count_block(self, block: Window, means: np.ndarray, gappy: np.ndarray | None) -> None:
        """Both arrays are (day, *leading, *space). `gappy` is where a day has only some of its steps."""
        axes = tuple(range(1 + len(self.series.leading)))
        missing = np.isnan(means)
        self.kept[block[1:]] += math.prod(means.shape[: len(axes)])
        if not missing.any():
            return
        self.kept[block[1:]] -= missing.sum(axis=axes)
        missing[~self.series.timeline.complete[block[0]]] = False
        if gappy is not None:
            short = missing & gappy
            self.short[block[1:]] += short.sum(axis=axes)
            self.short_days[block[0]] |= short.reshape(len(short), -1).any(axis=1)
            missing &= ~short
        self.blank[block[1:]] += missing.sum(axis=axes)

    def notes(self) -> list[str]:
        timeline, places = self.series.timeline, self.series.places
        total = len(timeline.days) * math.prod(self.series.leading.values()) * places.size
        notes = self.clock.notes() if self.clock else []
        if (empty := self.kept == 0).any():
            notes.append(
                f"{empty.sum():,} of {places.size:,} {noun_for(places)} have no value on any day"
                f"{named_places(places, empty)}."
            )
        if (blank := self.blank * ~empty).any():
            notes.append(
                f"{blank.sum():,} of {total:,} daily values have no data and are stored as missing"
                f"{where(places, blank)}."
            )
        if self.short.any():
            days = stretches(timeline.days[self.short_days], timeline.calendar, 3)
            notes.append(
                f"{self.short.sum():,} of {total:,} daily values lack some of their steps and are stored as "
                f"missing{where(places, self.short)}, on {days}. {self.advice()}"
            )
        if self.zeroed:
            notes.append(f"{self.zeroed:,} blank values of radiation under a sun below 3° are read as 0.")
        if self.impossible_steps:
            notes.append(
                f"{self.impossible_steps:,} physically impossible sub-daily values are read as gaps."
            )
        if self.filled:
            how = "their gaps are filled by clearness" if self.variable == "rsds" else "are means of the rest"
            notes.append(
                f"{self.filled:,} of {total:,} daily values lack some of their steps, as `completeness` "
                f"{self.completeness:g} allows, and {how}."
            )
            step = np.median(timeline.end - timeline.start)
            if self.clock and timeline.stamp is not None and step > SHORT_STEP and 2 * timeline.stamp != step:
                notes[-1] += (
                    " That needs the sun's position: if the values are means, set `stamps: start` or `end`."
                )
        return notes

    def advice(self) -> str:
        """What would keep the days that lack steps."""
        text = f"`completeness`, the share of its steps that a day needs, is {self.completeness:g}"
        most = max(self.within_reach.values())
        if most:
            share = next(share for share, count in self.within_reach.items() if count >= most / 2)
            text += f"; `completeness: {share}` admits {self.within_reach[share]:,} more"
        text += "."
        if self.unlit:
            text += f" {self.unlit:,} have enough steps, but too few of them in daylight."
        if self.misplaced:
            text += (
                f" In {self.misplaced:,} the light does not follow the sun, so no gap is filled: "
                "check `time_zone`, `stamps` and the longitudes."
            )
        return text


def noun_for(places: Places) -> str:
    return "sites" if "site" in places.coords else "cells"


def named_places(places: Places, counts: np.ndarray) -> str:
    """The sites that have a count, the highest first."""
    if "site" not in places.coords:
        return ""
    order = np.argsort(-counts.astype(np.int64), kind="stable")[: np.count_nonzero(counts)]
    ids = places.coords["site"].values[order].tolist()
    if counts.dtype != bool:
        ids = [f"{site}: {count:,}" for site, count in zip(ids, counts[order], strict=True)]
    return f" ({listed(ids, 5)})"


def where(places: Places, counts: np.ndarray) -> str:
    """The end of a sentence that says which places have a count."""
    if counts.size == 1:
        return ""
    return f", at {np.count_nonzero(counts):,} of {counts.size:,} {noun_for(places)}{named_places(places, counts)}"
