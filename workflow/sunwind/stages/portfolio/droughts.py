"""A portfolio's droughts in each period, as the rows of droughts.csv."""

import calendar
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from sunwind.core.units import HOURS_A_DAY, KW_A_MW, MWH_A_KW_YEAR
from sunwind.stages.common.plants.doubts import FEW_YEARS, PRESENT
from sunwind.stages.common.plants.years import FEWEST_DAYS_A_YEAR
from sunwind.stages.portfolio.assessment import PortfolioAssessment
from sunwind.stages.portfolio.kernels import droughts as kernels
from sunwind.stages.portfolio.kernels.droughts import TAIL, Estimate, Spell
from sunwind.stages.portfolio.period import WHOLE, Period

RETURN_YEARS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
RECURRENCES = 2  # a return period must fit into the years at hand so many times
WORST = 5
MANY_UNSEEN = 0.1  # of a calendar month's windows
COLUMNS = (
    *(
        "period",
        "measure",
        "statistic",
        "duration_days",
        "threshold_share",
        "threshold",
        "return_years",
        "rank",
    ),
    *(
        "value",
        "low",
        "high",
        "confidence",
        "member",
        "start",
        "end",
        "years",
        "change",
        "change_low",
        "change_high",
    ),
)


class Definitions(NamedTuple):
    """What counts as a drought. The stage's keys of the same names describe them."""

    durations: Sequence[int]
    thresholds: Sequence[float]
    absolute_thresholds: Sequence[float]


class Measure(NamedTuple):
    """One thing that is measured of droughts."""

    name: str
    duration: float = 0  # days; storage has none
    threshold: float = 0  # a capacity factor; the lowest mean has none


class Record:
    """Gathers a period's droughts: a value for each complete year, and the worst spells of all days."""

    def __init__(
        self, period: Period, durations: Sequence[int], levels: Sequence[float], north: bool
    ) -> None:
        days = period.steps.days
        self.position = days.number - days.number[0]  # of each day on an axis without gaps
        self._period = period
        # A winter stays in one piece.
        year = days.year - (north & (days.month < 7))
        rows = np.searchsorted(self.position, np.arange(self.position[-1] + 1))
        self.year = (year - year[0])[rows]
        self._month = days.month[rows] - 1
        self._windows = np.zeros((2, len(durations), 12))  # of complete years: those with a gap, and all
        self.mean = period.energy[WHOLE] / MWH_A_KW_YEAR / period.capacity[WHOLE]
        self._yearly: dict[Measure, list[np.ndarray]] = defaultdict(list)
        self._worst: dict[Measure, list[tuple[Spell, Hashable]]] = defaultdict(list)
        self.count = 0  # of complete years
        self._longest = 0
        for member, daily in zip(period.members, period.daily_capacity_factors(), strict=True):
            self._add(member, daily, durations, levels)
        # Members that share their weather are worth fewer years.
        self.years = max(self.count * float(period.annual["independence"].values[WHOLE]), self._longest)

    def yearly(self, measure: Measure) -> np.ndarray:
        values = np.concatenate(self._yearly.get(measure, [np.empty(0)]))
        return values[np.isfinite(values)]

    def worst(self, measure: Measure) -> list[tuple[Spell, Hashable]]:
        """With the member of each, the worst first."""
        return self._worst.get(measure, [])

    def blind_spot(self) -> tuple[int, float]:
        """The calendar month, from 1, in which gaps hide most of one duration's windows, and that share."""
        shares = (self._windows[0] / np.maximum(self._windows[1], 1)).max(axis=0)
        return int(shares.argmax()) + 1, float(shares.max())

    def date(self, position: int) -> str:
        """The day at a position, or the next one that the period has."""
        days = self._period.steps.days
        row = np.searchsorted(self.position, position)
        return f"{days.year[row]:04}-{days.month[row]:02}-{self._period.day_of_month[row]:02}"

    def _add(
        self, member: Hashable, daily: np.ndarray, durations: Sequence[int], levels: Sequence[float]
    ) -> None:
        values = np.full(len(self.year), np.nan)
        values[self.position] = daily
        complete = np.bincount(self.year, np.isfinite(values)) >= FEWEST_DAYS_A_YEAR
        self.count += int(complete.sum())
        self._longest = max(self._longest, int(complete.sum()))
        starts = np.searchsorted(self.year, np.arange(len(complete)))

        def keep(measure: Measure, yearly: np.ndarray, spells: Sequence[Spell] = ()) -> None:
            self._yearly[measure].append(yearly[complete])
            sign = 1 if measure.name == "lowest_mean" else -1
            known = [*self._worst[measure], *((spell, member) for spell in spells)]
            self._worst[measure] = sorted(known, key=lambda found: sign * found[0].value)[:WORST]

        for row, days in enumerate(durations):
            means = kernels.moving_mean(values, days)
            counted = complete[self.year] & (np.arange(len(means)) >= days - 1)
            self._windows[:, row] += [
                np.bincount(self._month, own, 12) for own in (counted & np.isnan(means), counted)
            ]
            lowest = kernels.lowest_windows(means, days, WORST)
            keep(Measure("lowest_mean", days), np.fmin.reduceat(means, starts), lowest)
            for level in levels:
                first, last = kernels.events(means, days, level)
                length = last - first + 1
                longest = [
                    Spell(first[n], last[n], length[n]) for n in np.argsort(-length, kind="stable")[:1]
                ]
                keep(Measure("events", days, level), np.bincount(self.year[first], None, len(starts)))
                keep(
                    Measure("days", days, level), np.bincount(self.year[first], length, len(starts)), longest
                )
        a_day = self._period.capacity[WHOLE] / KW_A_MW * HOURS_A_DAY  # MWh at a capacity factor of 1
        # No store can serve a demand above the mean.
        for level in (level for level in levels if level < self.mean):
            drawn = kernels.deficit(values, level) * a_day
            deepest = kernels.deepest_deficits(drawn, WORST)
            keep(Measure("storage_mwh", threshold=level), np.maximum.reduceat(drawn, starts), deepest)


class Droughts(NamedTuple):
    table: pd.DataFrame
    records: dict[str, Record]
    levels: list[
        float
    ]  # the thresholds as capacity factors: the shares of the mean, and then the absolute ones
    warnings: list[str]


def find_droughts(
    fit: xr.Dataset, periods: Mapping[str, Period], assessment: PortfolioAssessment, definitions: Definitions
) -> Droughts:
    """The thresholds of all periods are those of the present, so that a change in the mean shows."""
    mean = float(assessment.found.periods[PRESENT]["capacity_factor"][-1])
    shares = [share * mean for share in sorted(definitions.thresholds)]
    levels = list(dict.fromkeys([*shares, *sorted(definitions.absolute_thresholds)]))
    durations = sorted(set(definitions.durations))
    north = bool(fit["place_capacity"].values @ fit["place_lat"].values >= 0)
    records = {label: Record(period, durations, levels, north) for label, period in periods.items()}
    measures = [
        *(
            Measure(name, days, level)
            for name in ("events", "days")
            for days in durations
            for level in levels
        ),
        *(Measure("lowest_mean", days) for days in durations),
        *(Measure("storage_mwh", threshold=level) for level in levels),
    ]
    rows = []
    for label, record in records.items():
        for measure in measures:
            present = {} if label == PRESENT else dict(_estimates(records[PRESENT], measure))
            head = {
                "period": {PRESENT: "present", "present": "apply.present"}.get(label, label),
                "measure": measure.name,
                "duration_days": measure.duration or np.nan,
                "threshold_share": round(measure.threshold / mean, 9)
                if measure.threshold and mean
                else np.nan,
                "threshold": measure.threshold or np.nan,
                "years": record.count,
            }
            own = _rows(record, measure, present, assessment.doubts[label].reference)
            rows += [head | row for row in own]
    table = pd.DataFrame(rows, columns=list(COLUMNS))
    table[["member", "start", "end"]] = table[["member", "start", "end"]].astype(object).fillna("")
    return Droughts(table, records, levels, list(_warnings(records, levels)))


def _estimates(record: Record, measure: Measure) -> Iterator[tuple[int, Estimate]]:
    """By return period, or under 0 the mean of a year."""
    yearly = record.yearly(measure)
    if not len(yearly):
        return
    years = min(record.years, len(yearly))
    if measure.name in ("events", "days"):
        yield 0, kernels.yearly_rate(yearly, years)
        return
    for period in (period for period in RETURN_YEARS if RECURRENCES * period <= round(years)):
        if measure.name == "lowest_mean":
            yield period, kernels.return_level(yearly, period, years)
        else:
            mirrored = kernels.return_level(-yearly, period, years)
            yield period, Estimate(-mirrored.value, mirrored.above, mirrored.below, mirrored.confidence)


def _rows(
    record: Record, measure: Measure, present: Mapping[int, Estimate], reference: float
) -> Iterator[dict[str, Any]]:
    """`reference` is the variance that the years behind the series leave in a mean, over that of one year."""
    for period, found in _estimates(record, measure):
        # However many years were made, their climate is known from those behind them. A change is free of that error.
        shift = special.ndtri(1 - TAIL) * np.sqrt(reference * record.yearly(measure).var())
        row = {
            "statistic": "return_level" if period else "yearly_mean",
            "return_years": period or np.nan,
            "value": found.value,
            "low": np.maximum(found.value - np.hypot(found.below, shift), 0),
            "high": found.value + np.hypot(found.above, shift),
            "confidence": found.confidence,
        }
        if before := present.get(period):
            change = found.value - before.value
            row |= {
                "change": change,
                "change_low": change - np.hypot(found.below, before.above),
                "change_high": change + np.hypot(found.above, before.below),
            }
        yield row
    for rank, (spell, member) in enumerate(
        record.worst(measure)[: 1 if measure.name == "days" else WORST], 1
    ):
        yield {
            "statistic": "worst",
            "rank": rank,
            "value": spell.value,
            "member": "" if member is None else str(member),
            "start": record.date(spell.first),
            "end": record.date(spell.last),
        }


def _warnings(records: Mapping[str, Record], levels: Sequence[float]) -> Iterator[str]:
    for label, record in records.items():
        name = "The present" if label == PRESENT else f"'{label}'"
        if record.count < FEW_YEARS:
            yield (
                f"{name} has {record.count} complete year(s) to count droughts in, so far worse ones than its own "
                "must be expected. Use a longer record, or a `synthesis`."
            )
        month, hidden = record.blind_spot()
        if hidden > MANY_UNSEEN:
            yield (
                f"{name} has gaps in the years that count, which hide up to {100 * hidden:.0f} % of the spells (in "
                f"{calendar.month_name[month]}). Its droughts may be more, and deeper, than those found."
            )
        if unmet := [f"{level:.3g}" for level in levels if level >= record.mean]:
            yield (
                f"{name} has a mean capacity factor of {record.mean:.3g}, so no storage can hold it at "
                f"{' or '.join(unmet)}. That storage is left out."
            )
