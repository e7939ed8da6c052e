"""From time stamps to intervals, and from intervals to the days or hours of the result."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cftime
import numpy as np
import xarray as xr

from sunwind.core import kind
from sunwind.core.errors import InputError
from sunwind.inputs.ingest import gaps, reports
from sunwind.inputs.ingest.piece import DAY, EPOCH, HOUR, Piece, listed
from sunwind.inputs.ingest.runs import Runs, counting, union
from sunwind.inputs.keys.dataset import OneVariable

MOST_DAYS = 1_000_000
SHORTEST_SEASON_LEFT_OUT = 90  # days
MOST_DRIFT = 0.05  # of a step
SHORT_STEP = 600  # s, within which it hardly matters where a stamp lies
GREGORIAN = {"standard", "proleptic_gregorian"}
NANOSECOND_DAYS = 106_000  # datetime64[ns] reaches this far from the epoch


@dataclass(frozen=True)
class Timeline:
    """Records are the distinct intervals of all pieces, in order, in seconds of the result's own days."""

    start: np.ndarray
    end: np.ndarray
    links: Sequence[Runs]  # for each piece, from its stamps to the records
    days: np.ndarray  # since the epoch
    complete: np.ndarray  # whether the records cover as much of each day as `completeness` asks
    calendar: str
    offset: int  # seconds by which sub-daily records were moved from UTC
    stamp: int | None  # seconds from the start of a record to its stamp, if the values are instants
    steps: np.ndarray  # the result's stamps in seconds: its days, or the starts of its hours in UTC

    @property
    def is_daily(self) -> bool:
        return bool((self.end - self.start == DAY).all())

    def records(self, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each day, its first record and the one after its last."""
        return np.searchsorted(self.end, days * DAY, "right"), np.searchsorted(self.start, (days + 1) * DAY)

    def axis(self) -> xr.DataArray:
        return xr.DataArray(stamps_of(self.days * DAY, self.calendar), dims="time")


def stamps_of(seconds: np.ndarray, calendar: str) -> np.ndarray:
    """The result's time axis, from `Timeline.steps`."""
    if calendar in GREGORIAN and np.abs(seconds // DAY).max() < NANOSECOND_DAYS:
        return seconds.astype("datetime64[s]").astype("datetime64[ns]")
    return np.asarray(cftime.num2date(seconds, f"seconds since {EPOCH}", calendar))


def date_text(day: int, calendar: str) -> str:
    return str(cftime.num2date(day, f"days since {EPOCH}", calendar))[:10]


def build(spec: OneVariable, pieces: Sequence[Piece], amounts: bool, notes: list[str]) -> Timeline:
    """`amounts` says that the values are totals, which are stamped when they are complete."""
    calendar = _calendar(pieces)
    hourly = spec.step == kind.HOUR
    # Hours are those of UTC, so they are worked through in days that start on a full hour.
    offset = math.ceil(spec.utc_offset) * HOUR if hourly else round(spec.utc_offset * HOUR)
    stamps = union(np.asarray(piece.stamps) for piece in pieces)
    common = _step(stamps)
    ends = stamps[[0, -1]]

    def spans(notes: list[str]) -> Iterator[np.ndarray]:
        """Made anew for each use, since those of all sites together are larger than their values."""
        return (_intervals(spec, piece, common, ends, amounts, offset, notes) for piece in pieces)

    pairs = union(span[:, 0] + 1j * span[:, 1] for span in spans(notes))
    start, end = pairs.real.astype(np.int64), pairs.imag.astype(np.int64)
    first_day, last_day = int(start[0]) // DAY, (int(end.max()) - 1) // DAY
    covered = f"{date_text(first_day, calendar)} to {date_text(last_day, calendar)}"
    if (end - start < DAY).all() and not hourly:
        # A first stamp at 00:00 that ends an interval does not add the day before.
        first_day = max(first_day, (int(stamps[0]) + offset) // DAY)
    closing = (last_day + 1) * DAY
    if spec.period:
        first_day = max(first_day, _new_year(spec.period[0], calendar))
        # Under a fractional offset, the period's last midnight lies within one more hour.
        early = offset - round(spec.utc_offset * HOUR)
        closing = min(closing, _new_year(spec.period[1] + 1, calendar) * DAY + early)
        last_day = (closing - 1) // DAY
    if last_day - first_day >= MOST_DAYS:
        raise InputError(f"the data covers {covered}, above the limit of {MOST_DAYS:,} days. Set a `period`.")

    # A running total needs the record before the first.
    running = amounts or spec.stamps == "running"

    def kept(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.flatnonzero(
            (end + running * (end - start) > first_day * DAY) & (start < (last_day + 1) * DAY)
        )

    start, end = np.array([start, end])[:, kept(start, end)]
    if last_day < first_day or not ((end > first_day * DAY) & (start < closing)).any():
        raise InputError(f"no day lies in `period` {list(spec.period or ())}: the data covers {covered}.")
    if (start[1:] < end[:-1]).any():
        # Stations may each have their own step. A total cannot be cut, and a daily value has its own day.
        divisible = not running and (end - start < DAY).all()
        groups: dict[object, list[tuple[str, np.ndarray]]] = {}
        for piece, span in zip(pieces, spans([]), strict=True):
            key = id(piece.places) if divisible and piece.places.dims == ("site",) else None
            groups.setdefault(key, []).append((piece.source, span[kept(*span.T)]))
        for group in groups.values():
            _refuse_overlaps(group, calendar)
        start, end = _cut_at_all_edges(start, end)
    links = []
    for span in spans([]):
        index = kept(*span.T)
        first, stop = np.searchsorted(start, span[index].T)
        index, own = np.repeat(index, stop - first), counting(first, stop - first)
        links.append(Runs(index[np.argsort(own, kind="stable")], np.sort(own)))

    days = np.arange(max(first_day, start[0] // DAY), min(last_day, (end[-1] - 1) // DAY) + 1)
    seconds = np.diff(_covered_before(np.append(days, days[-1] + 1) * DAY, start, end))
    complete = (seconds > 0) & gaps.is_enough(seconds / DAY, 0 if hourly else spec.completeness)
    if not complete.any():
        raise InputError(
            f"no day from {covered} is complete: the fullest has {seconds.max() / 3600:g} of 24 hours, and "
            f"`completeness` asks for {24 * spec.completeness:g}, the night too. Check `stamps` and `utc_offset`, "
            f"or accept such days with `completeness: {_admitting(seconds):g}`."
        )
    left_out = _left_out(days, seconds > 0, calendar)
    partial = (seconds > 0) & ~complete
    for which, what in (
        (left_out, "on dates that no year of the files has, and are left off the time axis"),
        ((seconds == 0) & ~left_out & (not hourly), "absent from the files and stored as missing"),
        (partial, "incomplete and stored as missing"),
    ):
        if which.any():
            notes.append(f"{which.sum()} day(s) are {what}: {stretches(days[which], calendar)}.")
    if partial.any():
        notes[-1] += f" `completeness`, the share of its steps that a day needs, is {spec.completeness:g}."
    stamp = None
    if not (spec.stamps or amounts or any(piece.stamps_end or piece.bounds is not None for piece in pieces)):
        stamp = int(np.median((stamps + offset) % int(np.median(end - start))))
    days, complete = days[~left_out], complete[~left_out]
    steps = days * DAY
    if hourly:
        hours = (steps[:, None] + np.arange(0, DAY, HOUR)).ravel()
        steps = hours[(hours + HOUR > start[0]) & (hours < min(end[-1], closing))] - offset
    return Timeline(start, end, links, days, complete, calendar, offset, stamp, steps)


def _admitting(seconds: np.ndarray) -> float:
    """A `completeness` that nine in ten of the days with any step reach."""
    return max(np.floor(100 * np.quantile(seconds[seconds > 0], 0.1, method="higher") / DAY) / 100, 0.001)


def _refuse_overlaps(spans: list[tuple[str, np.ndarray]], calendar: str) -> None:
    """`spans` are the intervals of pieces that must share their steps, each with its file's name."""
    pairs = union(span[:, 0] + 1j * span[:, 1] for _, span in spans)
    clashes = pairs.real[1:][pairs.real[1:] < pairs.imag[:-1]]
    if not len(clashes):
        return
    moment = int(clashes.min())
    names: dict[str, list[str]] = {}
    for source, span in spans:
        for start, end in np.unique(span[(span[:, 0] <= moment) & (span[:, 1] > moment)], axis=0):
            step = f"{(end - start) / 3600:.3g} h from {start % DAY // 3600:02}:{start % 3600 // 60:02}"
            names.setdefault(step, []).append(source)
    found = "; ".join(f"{step} in {listed(list(dict.fromkeys(own)), 3)}" for step, own in names.items())
    mend = "Narrow `path` to one time step, or check `stamps`."
    if len({source for own in names.values() for source in own}) == 1:
        mend = "Keep one kind of row with `select`, or check `stamps`."
    raise InputError(
        f"time steps of different lengths or starts overlap on {date_text(moment // DAY, calendar)}: {found}. {mend}"
    )


def _cut_at_all_edges(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Intervals that cover the same times as these, and do not overlap."""
    edges = union([start, end])
    begun = np.searchsorted(start, edges[:-1], "right")
    inside = begun > np.searchsorted(np.sort(end), edges[:-1], "right")
    return edges[:-1][inside], edges[1:][inside]


def _calendar(pieces: Sequence[Piece]) -> str:
    sources: dict[str, list[str]] = {}
    for piece in pieces:
        sources.setdefault(piece.calendar, []).append(piece.source)
    if len(sources) > 1 and not sources.keys() <= GREGORIAN:
        rarest_first = sorted(sources.items(), key=lambda entry: len(entry[1]))
        found = "; ".join(f"{calendar} in {listed(names, 2)}" for calendar, names in rarest_first)
        raise InputError(f"the files have different calendars: {found}. Make a dataset of each.")
    return pieces[0].calendar


def _new_year(year: int, calendar: str) -> int:
    date = cftime.datetime(max(year, 1), 1, 1, calendar=calendar)
    return int(cftime.date2num(date, f"days since {EPOCH}", calendar)) - (366 if year < 1 else 0)


def _step(stamps: np.ndarray) -> int:
    """The commonest step. Days with many gaps between them are still days."""
    steps, counts = np.unique(np.diff(union([stamps])), return_counts=True)
    if not len(steps):
        return DAY
    step = int(steps[counts.argmax()])
    return DAY if step > 0.75 * DAY and steps[0] < 1.25 * DAY else step


def _intervals(
    spec: OneVariable,
    piece: Piece,
    common: int,
    ends: np.ndarray,
    amounts: bool,
    offset: int,
    notes: list[str],
) -> np.ndarray:
    """(stamp, 2): when each value's interval starts and ends. `ends` are the first and last stamp of all pieces."""
    stamps = np.asarray(piece.stamps)
    bounds = None if spec.stamps or piece.bounds is None else np.asarray(piece.bounds)
    step = _step(stamps) if len(stamps) > 3 else common
    if bounds is None and not amounts:
        step = reports.regular_step(stamps, step)
    if bounds is not None:
        widths = bounds[:, 1] - bounds[:, 0]
        if len(stamps) <= 3 and np.median(widths) > 0.75 * DAY:
            step = DAY if np.median(widths) < 1.25 * DAY else int(np.median(widths))
        if widths.min() <= 0 or (len(stamps) > 1 and widths.max() > 1.5 * step and amounts):
            bounds = None  # instants, or the growing intervals of a running total
    if spec.step == kind.HOUR:
        _refuse_coarser_than_hours(piece, step if bounds is None else max(step, int(widths.max())))
    if step > DAY:
        held = "monthly data" if 28 * DAY <= step <= 31 * DAY else f"one value in {step / DAY:g} days"
        raise InputError(f"{piece.source} holds {held}, which cannot give days. Use daily or sub-daily data.")
    shift = {"start": 0, "middle": step // 2, "end": step, "running": step, None: None}[spec.stamps]

    if step == DAY and (bounds is None or np.median(widths) >= DAY / 2):
        if bounds is not None:
            stamps = bounds.sum(axis=1) // 2
        elif spec.stamps in ("end", "running"):
            stamps = stamps - DAY // 2
        elif spec.stamps == "start":
            stamps = stamps + DAY // 2 - 1
        elif shift is None and ((stamps % DAY > DAY // 2) & (stamps % 1800 == 0)).all():
            notes.append(
                "Daily values stamped after noon keep the date of their stamp. If that is the next "
                "day's local midnight, written in UTC, set `stamps: start`."
            )
        elif shift is None and amounts and piece.stamps_end and not (stamps % DAY).any():
            notes.append(
                "Daily totals stamped 00:00 are taken to belong to the day that starts then. If they are "
                "the 00:00 steps of ERA5-Land, which close the day before, set `stamps: end`."
            )
        if offset and piece.values.attrs.get("utc_offset") != spec.utc_offset:
            notes.append("`utc_offset` does not move daily values: they keep the days that they came with.")
        start = stamps // DAY * DAY
        return np.stack([start, start + DAY], axis=1)

    if bounds is not None:
        if not amounts and (widths == step).all() and _is_crowded(bounds[:, 0], step):
            return _abutting(reports.on_one_beat(bounds[:, 0] + offset, step), step)
        # Bounds such as 00:00:00 to 00:59:59 leave no real gap.
        return (bounds + 30) // 60 * 60 + offset if widths.min() >= 300 else bounds + offset
    if DAY % step:
        raise InputError(f"the time step of {piece.source}, {step} s, does not divide a day. Resample it.")
    if shift is None and (piece.stamps_end or amounts) and not (stamps % step == step // 2).all():
        shift = step
        if not piece.stamps_end:
            notes.append(
                "Each total is taken to end at its time stamp. If it starts there, set `stamps: start`."
            )
    if shift is None and spec.step == kind.HOUR:
        return _unstated_hours(spec, piece, step, ends, notes) + offset
    if shift is None:
        if "time: mean" in str(piece.values.attrs.get("cell_methods")) and not (stamps % step).any():
            notes.append(
                "Each mean is taken to start at its time stamp. If it ends there, set `stamps: end`."
            )
        spans = reports.intervals(stamps + offset, step)
        if len(sparse := np.unique(spans[spans[:, 1] - spans[:, 0] > step, 0] // DAY)):
            notes.append(
                f"{len(sparse):,} day(s) of {piece.source} have evenly spaced reports at a longer step, and are "
                f"means of those: {stretches(sparse, piece.calendar, 3)}."
            )
        return spans
    starts = stamps + offset - shift
    if not (amounts or spec.stamps == "running") and _is_crowded(starts, step):
        starts = reports.on_one_beat(starts, step)
    return _abutting(starts, step)


def _refuse_coarser_than_hours(piece: Piece, step: int) -> None:
    if step > (1 + MOST_DRIFT) * HOUR:
        every = "a day" if step == DAY else f"in {step / HOUR:g} hours"
        raise InputError(
            f"{piece.source} has one value {every}, which cannot give hours. Remove `step: hour`, "
            "or use hourly or finer data."
        )


def _unstated_hours(
    spec: OneVariable, piece: Piece, step: int, ends: np.ndarray, notes: list[str]
) -> np.ndarray:
    """The intervals, in UTC, of values whose file and keys give none. Reports at a longer step leave gaps."""
    stamps = np.asarray(piece.stamps)
    if piece.instants and spec.variable == "rsds":
        # Sunshine changes too fast within a step for an instant to stand for the time after it.
        starts = stamps - step // 2
        spans = _abutting(reports.on_one_beat(starts, step) if _is_crowded(starts, step) else starts, step)
        # The record starts and ends with whole steps, so that its first and last hour are not lost.
        spans[stamps == ends[0], 0] = ends[0] // step * step
        spans[stamps == ends[1], 1] = ends[1] // step * step + step
        return spans
    starts = reports.slots(stamps, step)
    is_centred = abs(np.median(stamps - starts) - step / 2) <= MOST_DRIFT * step
    is_local = spec.time_zone is not None and not piece.utc_by_convention
    if step > SHORT_STEP and (is_local or not is_centred):
        alone = ", in a dataset of their own" * spec.one_of_several
        mend = "If the values are means, set `stamps: start` or `end`; for instants, `stamps: middle`."
        if piece.instants:
            mend = f"The values are instants: `stamps: middle` centres them{alone}."
        notes.append(f"Each value counts for the hour of UTC in which its stamp falls. {mend}")
    return np.stack([starts, starts + step], axis=1)


def _is_crowded(starts: np.ndarray, step: int) -> bool:
    """Whether some steps have an extra report."""
    return bool((np.diff(union([starts])) < (1 - MOST_DRIFT) * step).any())


def _abutting(starts: np.ndarray, step: int) -> np.ndarray:
    """Stamps that drift a little, as DWD's hours of true solar time do, leave no gap and no overlap."""
    start, position = np.unique(starts, return_inverse=True)
    end = start + step
    follows = np.flatnonzero(np.abs(start[1:] - end[:-1]) <= MOST_DRIFT * step)
    start[follows + 1] = end[follows]
    return np.stack([start, end], axis=1)[position]


def _covered_before(moments: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The seconds that the records cover before each moment."""
    begun = np.searchsorted(start, moments)
    unspent = np.where(begun > 0, np.maximum(end[begun - 1] - moments, 0), 0)
    return np.append(0, np.cumsum(end - start))[begun] - unspent


def _left_out(days: np.ndarray, present: np.ndarray, calendar: str) -> np.ndarray:
    """The dates that no year has. One short hole in a single year is a gap, not a season left out."""
    if present.all():
        return ~present
    time = xr.DataArray(stamps_of(days * DAY, calendar)).dt
    date = 100 * time.month.values + time.day.values
    hole = np.cumsum(present)
    long_hole = np.bincount(hole)[hole] > SHORTEST_SEASON_LEFT_OUT
    return ~np.isin(date, date[present]) & ((date == 229) | (np.bincount(date)[date] > 1) | long_hole)


def stretches(days: np.ndarray, calendar: str, most: int = 5) -> str:
    """Rising days as text, with those in a row joined."""
    runs = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
    texts = [
        " to ".join(date_text(day, calendar) for day in sorted({run[0], run[-1]})) for run in runs[:most]
    ]
    return ", ".join(texts) + (f" and {len(runs) - most} more stretches" if len(runs) > most else "")
