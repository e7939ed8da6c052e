"""The pieces of a dataset as one array of records in the store's units, read a window at a time."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.core.units import Conversion
from sunwind.inputs.ingest import repeats
from sunwind.inputs.ingest.containers import damaged
from sunwind.inputs.ingest.layout import Link
from sunwind.inputs.ingest.piece import DAY, Piece, listed
from sunwind.inputs.ingest.runs import Runs
from sunwind.inputs.ingest.timeline import Timeline, date_text, stretches
from sunwind.inputs.keys.dataset import OneVariable

FILL_VALUES = np.array(
    [-999, -999.9, -999.99, -9999, -9999.9, -99999, -32767, -32768, 1e15, 1e20, -1e20], "f4"
)
# These could be true values of a pressure, a height or a total, but never of a wind or a flux.
FILL_VALUES_OF_RATES = np.append(FILL_VALUES, [-99, -99.9, 9999, 9999.9, 32767, 65535, 99999]).astype("f4")
HUGE = 1e29
SHORTEST_READ = 256

Window = tuple[slice, ...]  # time, then the spatial axes


@dataclass(frozen=True, eq=False)
class Source:
    piece: Piece
    conversion: Conversion
    links: tuple[Runs | Link, ...]  # time, then the spatial axes
    fill_values: np.ndarray


@dataclass
class Series:
    spec: OneVariable
    sources: Sequence[Source]
    timeline: Timeline
    places: Places
    leading: dict[str, int]
    fill_values: int = 0
    overlaps: dict[tuple[Piece, Piece], bool] = field(default_factory=dict)  # and whether their values differ

    def __post_init__(self) -> None:
        self._extents = np.array([[link.target[[0, -1]] for link in source.links] for source in self.sources])
        # For each record: whether it is a mean of several reports, and whether `repeats` chose its value.
        self._averaged, self._chosen = np.zeros((2, len(self.timeline.start)), dtype=bool)

    @cached_property
    def run_openings(self) -> dict[int, bool]:
        """The start, in UTC, of the first record of each model run, and whether the run's totals were 0 then."""
        first: dict[int, int] = {}
        for source, extent in zip(self.sources, self._extents, strict=True):
            if (run := source.piece.run_start) is not None:
                start = int(self.timeline.start[extent[0, 0]]) - self.timeline.offset
                first[run] = min(start, first.get(run, start))
        return {start: start == run for run, start in first.items()}

    def touching(self, window: Window) -> Iterator[tuple[int, list[Link]]]:
        """The number of each source that reaches into the window, and its links to the window."""
        starts, stops = np.array([(part.start, part.stop) for part in window]).T
        near = ((self._extents[..., 0] < stops) & (self._extents[..., 1] >= starts)).all(axis=1)
        for number in np.flatnonzero(near).tolist():
            links = [link.within(part) for link, part in zip(self.sources[number].links, window, strict=True)]
            if all(len(link.target) for link in links):
                yield number, links

    def read(self, window: Window) -> np.ndarray:
        """(record, *leading, *space) in float32. Wind components become a speed."""
        touching = [(self.sources[number], links) for number, links in self.touching(window)]
        if self.sources[0].piece.component == "whole":
            return self._assemble(window, touching)
        eastward, northward = (
            self._assemble(window, [entry for entry in touching if entry[0].piece.component == component])
            for component in ("eastward", "northward")
        )
        return np.hypot(eastward, northward, out=eastward)

    def notes_on_repeats(self) -> list[str]:
        """For the user, once all has been read."""
        notes = []
        names: dict[bool, dict[str, None]] = {False: {}, True: {}}
        for (one, other), differ in self.overlaps.items():
            names[differ][" and ".join(dict.fromkeys([one.source, other.source]))] = None
        if names[False]:
            notes.append(
                f"Some times are given twice, with the same values, in: {listed(list(names[False]), 3)}."
            )
        if names[True]:
            notes.append(
                f"{self._chosen.sum():,} time(s) on {self._dates(self._chosen)} are given twice with different values, "
                f"and the {self.spec.repeats} is kept, in: {listed(list(names[True]), 3)}."
            )
        # Radiation is 0 both times when the clocks go back, yet the whole summer is an hour out.
        clocks = (repeats.summer_time(self.spec, one) for one, other in self.overlaps if one is other)
        notes += itertools.islice(filter(None, clocks), 1)
        if self._averaged.any():
            notes.append(
                f"{self._averaged.sum():,} step(s) have several reports, which are averaged, "
                f"on {self._dates(self._averaged)}."
            )
        return notes

    def _dates(self, records: np.ndarray) -> str:
        return stretches(np.unique(self.timeline.start[records] // DAY), self.timeline.calendar, 3)

    def _assemble(self, window: Window, touching: list[tuple[Source, list[Link]]]) -> np.ndarray:
        sizes = [part.stop - part.start for part in window]
        shape = (sizes[0], *self.leading.values(), *sizes[1:])
        result = None
        for entry, (source, (time, *space)) in enumerate(touching):
            records, values = self._once_each(source, time, space, window[0].start)
            if result is None and values.shape == shape:
                result = values
                continue
            result = np.full(shape, np.nan, dtype=np.float32) if result is None else result
            where = outer([records, *map(np.arange, self.leading.values()), *(s.target for s in space)])
            if not np.isnan(old := result[where]).all():
                rivals = [
                    (other, np.isin(records, links[0].target))
                    for other, links in touching[:entry]
                    if all(_meet(a.target, b.target) for a, b in zip(space, links[1:], strict=True))
                ]
                values = self._merge(old, values, rivals, source, window[0].start + records)
            result[where] = values
        return np.full(shape, np.nan, dtype=np.float32) if result is None else result

    def _once_each(
        self, source: Source, time: Link, space: list[Link], first_record: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The source's distinct records in the window, and their values. Reports within one step are averaged."""
        values = self._converted(source, [time, *space], first_record)
        if np.diff(time.target).all():
            return time.target, values
        stamps = (
            np.zeros(len(values)) if self.timeline.is_daily else np.asarray(source.piece.stamps)[time.source]
        )
        order = np.lexsort((stamps, time.target))
        values, records = values[order], time.target[order]
        is_new = np.append(True, (np.diff(records) != 0) | (np.diff(stamps[order]) != 0))
        report = np.cumsum(is_new) - 1
        mention = np.arange(len(report)) - np.flatnonzero(is_new)[report]
        reports, records = values[is_new], records[is_new]
        for turn in range(1, mention.max() + 1):
            own = report[mention == turn]
            rivals = [(source, np.ones(len(own), dtype=bool))]
            reports[own] = self._merge(
                reports[own], values[mention == turn], rivals, source, first_record + records[own]
            )
        records, first = np.unique(records, return_index=True)
        counts = np.add.reduceat(~np.isnan(reports), first, dtype=np.float32)
        self._averaged[first_record + records] |= (counts > 1).reshape(len(records), -1).any(axis=1)
        counts[counts == 0] = np.nan
        return records, np.add.reduceat(np.where(np.isnan(reports), 0, reports), first) / counts

    def _merge(
        self,
        old: np.ndarray,
        new: np.ndarray,
        rivals: list[tuple[Source, np.ndarray]],
        source: Source,
        records: np.ndarray,
    ) -> np.ndarray:
        """Values given twice must agree within their packing, unless `repeats` chooses. One copy may be missing.

        `rivals` are the sources of `old`, each with whether it has each of the records.
        """
        difference = np.abs(old - new).reshape(len(records), -1)
        shared = ~np.isnan(difference).all(axis=1)
        if not shared.any():
            return np.where(np.isnan(old), new, old)
        rivals = [(other, has) for other, has in rivals if (has & shared).any()]
        seconds = (self.timeline.end - self.timeline.start)[records].min()
        packing = max(
            one.piece.resolution * one.conversion.factor / (seconds if one.conversion.per_step else 1)
            for one in (source, *(other for other, _ in rivals))
        )
        clash = (difference > 1.01 * packing + 1e-5 * np.abs(new).reshape(difference.shape)).any(axis=1)
        at = int(clash.argmax() if clash.any() else shared.argmax())
        earlier = next(other for other, has in rivals if has[at])
        if clash.any() and self.spec.repeats is None:
            raise self._given_twice(earlier, source, int(records[at]), float(np.nanmax(difference[at])))
        pair = earlier.piece, source.piece
        self.overlaps[pair] = self.overlaps.get(pair, False) or bool(clash.any())
        self._chosen[records[clash]] = True
        if self.spec.repeats == "last":
            old, new = new, old
        return np.where(np.isnan(old), new, old)

    def _given_twice(self, one: Source, other: Source, record: int, difference: float) -> InputError:
        if one is other:
            cause = repeats.within(self.spec, one.piece)
        else:
            records = [source.links[0].target for source in (one, other)]
            shared = len(np.intersect1d(records[0], records[1]))
            cause = repeats.between(self.spec, one.piece, other.piece, shared, min(map(len, records)))
        date = date_text(self.timeline.start[record] // DAY, self.timeline.calendar)
        names = " and ".join(dict.fromkeys([one.piece.source, other.piece.source]))
        return InputError(
            f"{date} is given twice in {names}, with values that differ by up to {difference:.4g}. {cause}"
        )

    def _converted(self, source: Source, links: list[Link], first_record: int) -> np.ndarray:
        index = dict(zip(("time", *self.places.dims), (link.source for link in links), strict=True))
        index = {"time": index.pop("time"), **{d: np.arange(n) for d, n in self.leading.items()}, **index}
        values = _load(source.piece, index)
        low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
        suspects = source.fill_values[(source.fill_values >= low) & (source.fill_values <= high)]
        if len(suspects) or max(-low, high) >= HUGE:
            fill = np.isin(values, suspects) | (np.abs(values) >= HUGE)
            self.fill_values += int(fill.sum())
            values[fill] = np.nan
        if source.conversion.per_step:
            records = first_record + links[0].target
            factors = source.conversion.factor / (self.timeline.end[records] - self.timeline.start[records])
            values *= factors.astype(np.float32).reshape(-1, *[1] * (values.ndim - 1))
        elif source.conversion.factor != 1:
            values *= np.float32(source.conversion.factor)
        return values


def fill_values_of(variable: str, conversion: Conversion) -> np.ndarray:
    is_rate = variable in ("rsds", "rlds", "sfcWind") and not conversion.per_step and conversion.factor >= 0.1
    return FILL_VALUES_OF_RATES if is_rate else FILL_VALUES


def outer(indices: Sequence[np.ndarray]) -> tuple[slice | np.ndarray, ...]:
    """An index of all combinations, as slices where that is possible, because they are much faster."""
    slices = [_as_slice(index) for index in indices]
    if slices.count(None) > 1:
        return np.ix_(*indices)
    return tuple(part or index for part, index in zip(slices, indices, strict=True))


def _meet(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two rising indices have one in common."""
    return bool(one[0] <= other[-1] and other[0] <= one[-1] and np.isin(one, other).any())


def _as_slice(index: np.ndarray) -> slice | None:
    steps = np.diff(index)
    if (steps == 1).all():
        return slice(index[0], index[-1] + 1)
    return slice(index[0], index[-1] - 1 if index[-1] else None, -1) if (steps == -1).all() else None


def _load(piece: Piece, index: dict[str, np.ndarray]) -> np.ndarray:
    """A new float32 array, read in plain slices that are never much longer than what is wanted."""
    result = np.empty([len(wanted) for wanted in index.values()], dtype=np.float32)
    groups = []
    for dim, wanted in index.items():
        stretch = (wanted - wanted.min()) // max(len(wanted), SHORTEST_READ, piece.chunks.get(dim, 1))
        groups.append([np.flatnonzero(stretch == number) for number in np.unique(stretch)])
    for positions in itertools.product(*groups):
        parts = [wanted[own] for wanted, own in zip(index.values(), positions, strict=True)]
        window = {
            dim: slice(int(part.min()), int(part.max()) + 1) for dim, part in zip(index, parts, strict=True)
        }
        try:
            block = piece.values.isel(window, missing_dims="ignore").compute()
        except (OSError, RuntimeError, ValueError) as error:
            raise damaged(piece.source, error) from None
        values = block.set_dims(tuple(index)).values
        with np.errstate(over="ignore"):  # a huge fill value becomes infinite, and is masked as that
            result[outer(positions)] = values[outer([part - part.min() for part in parts])]
    return result
