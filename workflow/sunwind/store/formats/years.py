"""Takes from some records the year that was asked for, or a typical one, and refuses its gaps."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import CLIMATE_YEARS, MONTH_STARTS, SLOT_MONTHS, YEAR_LENGTH
from sunwind.core.errors import InputError
from sunwind.core.keys import suggest
from sunwind.numerics.typical_year import Index, typical_month
from sunwind.store.formats.record import DISPENSABLE, FARTHEST_DAY, MODEL_YEARS, Record, Steps, dates_of
from sunwind.store.formats.request import Request
from sunwind.store.provenance import cautions_of

FEWEST_YEARS = 3  # to choose a typical month from
MOST_FILLED = 0.1  # of a column, or of a month that may be typical


class Criterion(NamedTuple):
    """What a typical month is judged by."""

    statistic: str  # of each day's steps: "mean", "min" or "max"
    weight: float
    spells: tuple[str, ...] = ()  # as in `Index`


class Period(NamedTuple):
    dates: np.ndarray
    steps: dict[Record, Steps]
    joints: Sequence[int] = ()  # the dates, by position, that do not follow on the one before


class Years:
    """The years that some records share, on one clock."""

    def __init__(self, records: Sequence[Record], request: Request, utc_offset: float) -> None:
        self.records = records
        self.request = request
        self.utc_offset = utc_offset
        if len({record.calendar for record in records}) > 1:
            found = ", ".join(f"{record} has the {record.calendar} calendar" for record in records)
            raise InputError(f"The stores are not one weather: {found}. Take all from one source.")
        self.years = sorted(set.intersection(*(set(record.years) for record in records)))
        self.spans = "; ".join(f"{record} covers {record.years[0]}-{record.years[-1]}" for record in records)
        if not self.years:
            raise InputError(f"The stores share no year: {self.spans}. Name stores of one period.")
        self.members = self._members()
        for caution in cautions_of(*(record.data for record in records)):
            request.note(caution)
        if records[0].calendar == "360_day":
            request.note("The model's year has 360 days, so five of them, evenly spaced, are written twice.")
        elif MODEL_YEARS.get(records[0].calendar, 0) > YEAR_LENGTH:
            request.note("The model's 29 February is left out.")
        elif any(record.is_julian for record in records):
            request.note(
                "Julian dates are written as Gregorian ones. Days that a year then lacks at the record's start are "
                "taken from a year later."
            )

    def one(self, year: int, leap_day: bool = False) -> Period:
        """A year of the one member. Only a real calendar can keep its `leap_day`."""
        if len(self.members) > 1:
            raise InputError(
                f"There are {len(self.members):,} members, from {self.members[0]} to {self.members[-1]}. "
                "Choose one with --member."
            )
        if year not in self.years:
            raise InputError(f"There is no year {year}: {self.spans}. Choose another with --year.")
        is_real = self.records[0].is_real
        dates = dates_of(year, leap_day and is_real)
        is_leap = len(dates_of(year, leap_day=True)) > YEAR_LENGTH
        if is_real and is_leap and not leap_day:
            self.request.note("29 February is left out, as the format's year has 365 days.")
        elif not is_real and is_leap and leap_day:
            self.request.note("The model's years are written with 365 days, so leap years lack 29 February.")
        return self._read(self.members[0], dates)

    def typical(self, criteria: Mapping[Record, Sequence[Criterion]]) -> Period:
        """Twelve typical months, from all years of the members. Each keeps its own dates."""
        sources = [(member, year) for member in self.members for year in self.years]
        judged = [self._judged(self._read(member, dates_of(year)), criteria) for member, year in sources]
        figures, usable = (np.array(part) for part in zip(*judged, strict=True))
        fewest = int(usable.sum(axis=0).min())
        if fewest < FEWEST_YEARS:
            raise InputError(
                f"A typical year needs each month whole in {FEWEST_YEARS} years or more, and month "
                f"{usable.sum(axis=0).argmin() + 1} is whole in {fewest}: {self.spans}. Use a longer record"
                + ("." if self.request.fill_gaps else ", or add --fill-gaps if it has gaps.")
            )
        flat = [(record, criterion) for record, own in criteria.items() for criterion in own]
        chosen = []
        usual = np.zeros((len(flat), YEAR_LENGTH))
        for month in range(12):
            among = np.flatnonzero(usable[:, month])
            days = figures[among][..., month + 1 == SLOT_MONTHS]
            indices = [Index(days[:, n], own.weight, own.spells) for n, (_, own) in enumerate(flat)]
            chosen.append(int(among[typical_month(indices)]))
            usual[:, month + 1 == SLOT_MONTHS] = days.mean(axis=0)
        typical = figures[np.array(chosen)[SLOT_MONTHS - 1], :, np.arange(YEAR_LENGTH)]
        months = [sources[source] for source in chosen]
        names = (f"{year}" + f" of member {member}" * (len(self.members) > 1) for member, year in months)
        self.request.note(f"The typical months are from {', '.join(names)}.")
        for n, (record, criterion) in enumerate(flat):
            if criterion.statistic == "mean" and record.variable != "tas" and usual[n].any():
                off = 100 * (typical[:, n].mean() / usual[n].mean() - 1)
                self.request.note(f"The mean {record} is {off:+.1f} % off that of all years.")
        if fewest < CLIMATE_YEARS:
            self.request.note(f"Some months were chosen from only {fewest} years.")
        parts = [self._read(own, dates_of(year)[n == SLOT_MONTHS]) for n, (own, year) in enumerate(months, 1)]
        joints = [int(MONTH_STARTS[month]) for month in range(1, 12) if chosen[month] != chosen[month - 1]]
        return joined(parts)._replace(joints=joints)

    def whole(self, record: Record, steps: Steps, stamps: np.ndarray, columns: Sequence[str]) -> np.ndarray:
        """The values of (stamp, column) steps that have no gap. What was filled in is noted."""
        unit = "hours" if record.steps_a_day > 1 else "days"
        missing = np.isnan(steps.values)
        lacking = missing | steps.filled
        worst = int((missing if missing.any() else lacking).sum(axis=0).argmax())
        count = int(lacking[:, worst].sum())
        found = f"{record} lacks {count:,} of {len(stamps):,} {unit} at {columns[worst]}"
        too_many = count > MOST_FILLED * len(stamps)
        if missing.any() or too_many:
            mend = "Add --fill-gaps, or choose another year or place."
            if self.request.fill_gaps or too_many:
                mend = (
                    f"--fill-gaps mends only up to {MOST_FILLED:.0%} of them, from at most {FARTHEST_DAY} days away. "
                    "Choose another year or place."
                )
            raise InputError(f"The {found}, first on {stamps[lacking[:, worst].argmax()]}. {mend}")
        if count:
            others = int(lacking.any(axis=0).sum()) - 1
            found += f", and at most as many at {others:,} more" * bool(others)
            self.request.note(f"The {found}. They are taken from the nearest day.")
        if beyond := int((steps.beyond & ~steps.filled).any(axis=1).sum()):
            self.request.note(
                f"On this clock, {beyond} hour(s) lie beyond the record. They are taken from the nearest day."
            )
        return steps.values

    def _read(self, member: Hashable, dates: np.ndarray) -> Period:
        fill_gaps = self.request.fill_gaps
        return Period(
            dates, {own: own.read(member, dates, self.utc_offset, fill_gaps) for own in self.records}
        )

    def _members(self) -> list[Hashable]:
        """The members that were asked for. A store without members serves all."""
        having = [record for record in self.records if record.members]
        asked = self.request.member
        if not having:
            if asked is not None:
                raise InputError(f"{self.records[0].path} has no members. Leave out --member.")
            return [None]
        if any(set(record.members) != set(having[0].members) for record in having):
            paths = " and ".join(dict.fromkeys(str(record.path) for record in having))
            raise InputError(f"{paths} have different members. Name stores that have the same.")
        by_name = {str(member): member for member in having[0].members}
        if asked is not None and asked not in by_name:
            raise InputError(
                f"{having[0].path} has no member '{asked}'. {suggest(asked, by_name, 'members')}"
            )
        return having[0].members if asked is None else [by_name[asked]]

    @staticmethod
    def _judged(
        year: Period, criteria: Mapping[Record, Sequence[Criterion]]
    ) -> tuple[np.ndarray, np.ndarray]:
        """A year's figures as (criterion, day), and which of its months may be typical."""
        usable = np.ones(12, dtype=bool)
        for steps in (own for record, own in year.steps.items() if record.variable not in DISPENSABLE):
            for month, (values, filled) in enumerate(
                zip(*(np.split(part, MONTH_STARTS[1:]) for part in steps[:2]), strict=True)
            ):
                usable[month] &= not np.isnan(values).any() and filled.mean(axis=(0, 1)).max() <= MOST_FILLED
        figures = [
            getattr(np, criterion.statistic)(year.steps[record].values.mean(axis=2), axis=1)
            for record, own in criteria.items()
            for criterion in own
        ]
        return np.array(figures), usable


def joined(parts: Sequence[Period]) -> Period:
    steps = {
        record: Steps(*map(np.concatenate, zip(*(part.steps[record] for part in parts), strict=True)))
        for record in parts[0].steps
    }
    return Period(np.concatenate([part.dates for part in parts]), steps)


def in_rows(steps: Steps) -> Steps:
    """The same steps as (stamp, column)."""
    return Steps(*(part.reshape(-1, part.shape[-1]) for part in steps))


def stamps_of(dates: np.ndarray, steps_a_day: int) -> np.ndarray:
    """The start of each step of these dates."""
    if steps_a_day == 1:
        return dates
    return (dates.astype("datetime64[m]")[:, None] + 60 * np.arange(steps_a_day)).ravel()
