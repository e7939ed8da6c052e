"""The pieces of a dataset as one array of records in the store's units, read a window at a time."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from sunwind.errors import InputError
from sunwind.geometry.places import Places
from sunwind.ingest.containers import damaged
from sunwind.ingest.layout import Link
from sunwind.ingest.piece import DAY, Piece
from sunwind.ingest.runs import Runs
from sunwind.ingest.timeline import Timeline, date_text
from sunwind.units import Conversion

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
    sources: Sequence[Source]
    timeline: Timeline
    places: Places
    leading: dict[str, int]
    fill_values: int = 0
    overlaps: Counter[tuple[str, str]] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self._extents = np.array([[link.target[[0, -1]] for link in source.links] for source in self.sources])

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

    def _assemble(self, window: Window, touching: list[tuple[Source, list[Link]]]) -> np.ndarray:
        sizes = [part.stop - part.start for part in window]
        shape = (sizes[0], *self.leading.values(), *sizes[1:])
        result = None
        filler = np.full(sizes[0], -1)  # for each record, the last entry that wrote to it
        for entry, (source, (time, *space)) in enumerate(touching):
            for records in _without_repeats(time):
                values = self._converted(source, [records, *space], window[0].start)
                if result is None and values.shape == shape:
                    result = values
                else:
                    result = np.full(shape, np.nan, dtype=np.float32) if result is None else result
                    where = outer(
                        [records.target, *map(np.arange, self.leading.values()), *(s.target for s in space)]
                    )
                    if (filler[records.target] >= 0).any():
                        earlier = [touching[n][0] for n in filler[records.target]]
                        values = self._merge(
                            result[where], values, earlier, source, window[0].start + records.target
                        )
                    result[where] = values
                filler[records.target] = entry
        return np.full(shape, np.nan, dtype=np.float32) if result is None else result

    def _merge(
        self, old: np.ndarray, new: np.ndarray, earlier: list[Source], source: Source, records: np.ndarray
    ) -> np.ndarray:
        """Values given twice must agree, within their packing. One copy may be missing."""
        difference = np.abs(old - new).reshape(len(records), -1)
        shared = np.flatnonzero(~np.isnan(difference).all(axis=1))
        if len(shared):
            seconds = (self.timeline.end - self.timeline.start)[records].min()
            packing = max(
                one.piece.resolution * one.conversion.factor / (seconds if one.conversion.per_step else 1)
                for one in {source, *earlier}
            )
            clash = difference > 1.01 * packing + 1e-5 * np.abs(new).reshape(difference.shape)
            if clash.any():
                at = int(clash.any(axis=1).argmax())
                date = date_text(self.timeline.start[records[at]] // DAY, self.timeline.calendar)
                names = dict.fromkeys([earlier[at].piece.source, source.piece.source])
                raise InputError(
                    f"{date} is given twice in {' and '.join(names)}, with values that differ by up to "
                    f"{np.nanmax(difference[at]):.4g}. Narrow `path` to one run, member and version, "
                    "or remove the repeat."
                )
            self.overlaps[earlier[shared[0]].piece.source, source.piece.source] += 1
        return np.where(np.isnan(old), new, old)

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


def _as_slice(index: np.ndarray) -> slice | None:
    steps = np.diff(index)
    if (steps == 1).all():
        return slice(index[0], index[-1] + 1)
    return slice(index[0], index[-1] - 1 if index[-1] else None, -1) if (steps == -1).all() else None


def _without_repeats(link: Link) -> Iterator[Link]:
    """First mentions of each record, then second ones, and so on."""
    mention = np.arange(len(link.target)) - np.searchsorted(link.target, link.target)
    for turn in range(mention.max() + 1):
        yield Link(link.source[mention == turn], link.target[mention == turn])


def _load(piece: Piece, index: dict[str, np.ndarray]) -> np.ndarray:
    """A new float32 array, read in plain slices that are never much longer than what is wanted."""
    result = np.empty([len(wanted) for wanted in index.values()], dtype=np.float32)
    stretches = []
    for dim, wanted in index.items():
        stretch = (wanted - wanted.min()) // max(len(wanted), SHORTEST_READ, piece.chunks.get(dim, 1))
        stretches.append([np.flatnonzero(stretch == number) for number in np.unique(stretch)])
    for positions in itertools.product(*stretches):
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
