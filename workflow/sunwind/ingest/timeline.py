"""From time stamps to intervals, and from intervals to the days of the result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cftime
import numpy as np
import xarray as xr

from sunwind.errors import InputError
from sunwind.ingest.piece import DAY, EPOCH, Piece, listed
from sunwind.ingest.runs import Runs, union
from sunwind.study.dataset import Dataset

MOST_DAYS = 1_000_000
SHORTEST_SEASON_LEFT_OUT = 90  # days
MOST_DRIFT = 0.05  # of a step
GREGORIAN = {"standard", "proleptic_gregorian"}
NANOSECOND_DAYS = 106_000  # datetime64[ns] reaches this far from the epoch


@dataclass(frozen=True)
class Timeline:
    """Records are the distinct intervals of all pieces, in order, in seconds of the result's own days."""

    start: np.ndarray
    end: np.ndarray
    links: Sequence[Runs]  # for each piece, from its stamps to the records
    days: np.ndarray  # since the epoch
    complete: np.ndarray
    calendar: str
    offset: int  # seconds by which sub-daily records were moved from UTC

    @property
    def is_daily(self) -> bool:
        return bool((self.end - self.start == DAY).all())

    def records(self, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each day, its first record and the one after its last."""
        return np.searchsorted(self.end, days * DAY, "right"), np.searchsorted(self.start, (days + 1) * DAY)

    def axis(self) -> xr.DataArray:
        return xr.DataArray(dates(self.days, self.calendar), dims="time")


def dates(days: np.ndarray, calendar: str) -> np.ndarray:
    if calendar in GREGORIAN and np.abs(days).max() < NANOSECOND_DAYS:
        return days.astype("datetime64[D]").astype("datetime64[ns]")
    return np.asarray(cftime.num2date(days, f"days since {EPOCH}", calendar))


def date_text(day: int, calendar: str) -> str:
    return str(cftime.num2date(day, f"days since {EPOCH}", calendar))[:10]


def build(spec: Dataset, pieces: Sequence[Piece], amounts: bool, notes: list[str]) -> Timeline:
    """`amounts` says that the values are totals, which are stamped when they are complete."""
    calendar = _calendar(pieces)
    offset = round(spec.utc_offset * 3600)
    stamps = union(np.asarray(piece.stamps) for piece in pieces)
    common = _step(stamps)

    def spans(notes: list[str]) -> Iterator[np.ndarray]:
        """Made anew for each use, since those of all sites together are larger than their values."""
        return (_intervals(spec, piece, common, amounts, offset, notes) for piece in pieces)

    pairs = union(span[:, 0] + 1j * span[:, 1] for span in spans(notes))
    start, end = pairs.real.astype(np.int64), pairs.imag.astype(np.int64)
    first_day, last_day = int(start[0]) // DAY, (int(end.max()) - 1) // DAY
    covered = f"{date_text(first_day, calendar)} to {date_text(last_day, calendar)}"
    if (end - start < DAY).all():
        # A first stamp at 00:00 that ends an interval does not add the day before.
        first_day = max(first_day, (int(stamps[0]) + offset) // DAY)
    if spec.period:
        first_day = max(first_day, _new_year(spec.period[0], calendar))
        last_day = min(last_day, _new_year(spec.period[1] + 1, calendar) - 1)
    if last_day - first_day >= MOST_DAYS:
        raise InputError(f"the data covers {covered}, above the limit of {MOST_DAYS:,} days. Set a `period`.")

    # A running total needs the record before the first.
    running = amounts or spec.stamps == "running"

    def kept(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.flatnonzero(
            (end + running * (end - start) > first_day * DAY) & (start < (last_day + 1) * DAY)
        )

    start, end = np.array([start, end])[:, kept(start, end)]
    if last_day < first_day or not (end > first_day * DAY).any():
        raise InputError(f"no day lies in `period` {list(spec.period or ())}: the data covers {covered}.")
    if len(clashes := start[1:][start[1:] < end[:-1]]):
        moment = clashes.min()
        names = [
            p.source
            for p, s in zip(pieces, spans([]), strict=True)
            if ((s[:, 0] <= moment) & (s[:, 1] > moment)).any()
        ]
        raise InputError(
            f"time steps of different lengths overlap on {date_text(moment // DAY, calendar)} in "
            f"{listed(names)}. Narrow `path` to one time step, or check `stamps`."
        )
    links = []
    for span in spans([]):
        index = kept(*span.T)
        own = np.searchsorted(start, span[index, 0])
        links.append(Runs(index[np.argsort(own, kind="stable")], np.sort(own)))

    days = np.arange(max(first_day, start[0] // DAY), min(last_day, (end[-1] - 1) // DAY) + 1)
    seconds = np.diff(_covered_before(np.append(days, days[-1] + 1) * DAY, start, end))
    if not (seconds == DAY).any():
        raise InputError(
            f"no day from {covered} is complete: the fullest has {seconds.max() / 3600:g} of 24 hours. "
            "Daily means need every step of the day, the night too. Check `stamps` and `utc_offset`."
        )
    stays = ~_left_out(days, seconds > 0, calendar)
    days, seconds = days[stays], seconds[stays]
    for what, which in (
        ("absent from the files", seconds == 0),
        ("incomplete", (seconds > 0) & (seconds < DAY)),
    ):
        if which.any():
            notes.append(
                f"{which.sum()} day(s) are {what} and stored as missing: {_runs(days[which], calendar)}."
            )
    return Timeline(start, end, links, days, seconds == DAY, calendar, offset)


def _calendar(pieces: Sequence[Piece]) -> str:
    calendars = {piece.calendar: piece.source for piece in pieces}
    if len(calendars) > 1 and not calendars.keys() <= GREGORIAN:
        found = listed([f"{calendar} in {source}" for calendar, source in calendars.items()])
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
    spec: Dataset, piece: Piece, common: int, amounts: bool, offset: int, notes: list[str]
) -> np.ndarray:
    """(stamp, 2): when each value's interval starts and ends."""
    stamps = np.asarray(piece.stamps)
    bounds = None if spec.stamps or piece.bounds is None else np.asarray(piece.bounds)
    step = _step(stamps) if len(stamps) > 3 else common
    if bounds is not None:
        widths = bounds[:, 1] - bounds[:, 0]
        if len(stamps) <= 3 and np.median(widths) > 0.75 * DAY:
            step = DAY if np.median(widths) < 1.25 * DAY else int(np.median(widths))
        if widths.min() <= 0 or (len(stamps) > 1 and widths.max() > 1.5 * step and amounts):
            bounds = None  # instants, or the growing intervals of a running total
    if step > DAY:
        kind = "monthly data" if 28 * DAY <= step <= 31 * DAY else f"one value in {step / DAY:g} days"
        raise InputError(f"{piece.source} holds {kind}, which cannot give days. Use daily or sub-daily data.")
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
        if offset:
            notes.append("`utc_offset` does not move daily values: they keep the days that they came with.")
        start = stamps // DAY * DAY
        return np.stack([start, start + DAY], axis=1)

    if bounds is not None:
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
    if shift is None:
        if "time: mean" in str(piece.values.attrs.get("cell_methods")) and not (stamps % step).any():
            notes.append(
                "Each mean is taken to start at its time stamp. If it ends there, set `stamps: end`."
            )
        start = (stamps + offset) // step * step  # a value counts for the day in which its stamp falls
        return np.stack([start, start + step], axis=1)
    return _abutting(stamps + offset - shift, step)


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
    time = xr.DataArray(dates(days, calendar)).dt
    date = 100 * time.month.values + time.day.values
    hole = np.cumsum(present)
    long_hole = np.bincount(hole)[hole] > SHORTEST_SEASON_LEFT_OUT
    return ~np.isin(date, date[present]) & ((date == 229) | (np.bincount(date)[date] > 1) | long_hole)


def _runs(days: np.ndarray, calendar: str, most: int = 5) -> str:
    runs = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
    texts = [
        " to ".join(date_text(day, calendar) for day in sorted({run[0], run[-1]})) for run in runs[:most]
    ]
    return ", ".join(texts) + (f" and {len(runs) - most} more stretches" if len(runs) > most else "")
