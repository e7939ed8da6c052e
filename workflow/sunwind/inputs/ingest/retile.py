"""Take blocks of any shape and give back whole series by tile, in one pass each way."""

import itertools
import math
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.inputs.ingest import overlapping
from sunwind.inputs.ingest.series import Window
from sunwind.store.tiles import TILE_CELLS, Output, Tile, map_tiles, tile_shape

MOST_VALUES_IN_MEMORY = 2**20
# Writing holds about four copies of a tile. Two of these make up one tile of the later stages.
SITES_AT_ONCE = TILE_CELLS // 2
MOST_VALUES = 10**11
# A block of a large grid has few days. Stacks of blocks are written and read back in far fewer, longer pieces.
STACK_VALUES = overlapping.MOST_VALUES
WRITE_BYTES = 2**20
ITEM = np.dtype(np.float32).itemsize


def check_room(values: int, scratch: Path) -> None:
    mend = "Set a smaller `region` or `period`"
    if values > MOST_VALUES:
        raise InputError(
            f"the result would hold {values:.2g} values, above the limit of {MOST_VALUES:.0e}. {mend}."
        )
    if values > MOST_VALUES_IN_MEMORY and (free := shutil.disk_usage(scratch).free) < ITEM * values:
        raise InputError(
            f"this needs {ITEM * values / 1e9:.1f} GB in {scratch}, which has {free / 1e9:.1f} GB free. "
            f"{mend}, or free some space."
        )


def retile(
    windows: Sequence[Window],
    blocks: Iterable[np.ndarray],
    sizes: Mapping[str, int],
    places: Places,
    scratch: Path,
) -> xr.Variable:
    """`blocks` fill `windows` and have the dimensions of `sizes`, time first, and then the spatial ones."""
    order = sorted(sizes, key=lambda dim: dim != "member")
    if math.prod(sizes.values()) * places.size <= MOST_VALUES_IN_MEMORY:
        whole = np.empty((*sizes.values(), *places.shape), dtype=np.float32)
        for window, block in zip(windows, blocks, strict=True):
            whole[_spanning(window)] = block
        return xr.Variable((*sizes, *places.dims), whole).transpose(*order, ...)

    # The file holds stack after stack, and within a stack the share of one tile after another.
    path = scratch / "blocks.f4"
    steps = tile_shape(places.shape, math.prod(sizes.values()))
    if len(steps) == 1:
        steps = (min(steps[0], SITES_AT_ONCE),)
    days, *leading = sizes.values()
    windows, offsets = _write(path, _stacks(windows, blocks, leading), steps)
    extents = np.array([[(part.start, part.stop) for part in window[1:]] for window in windows])

    def read(tile: Tile) -> dict[str, np.ndarray]:
        corner, far = np.array([(part.start, part.stop) for part in tile]).T
        result = np.empty((days, *leading, *(far - corner)), dtype=np.float32)
        lows, highs = np.maximum(extents[..., 0], corner), np.minimum(extents[..., 1], far)
        # Before a share lie the full rows of tiles above it, and the shares to its left.
        skipped, shapes = lows - extents[..., 0], highs - lows
        cells = skipped[:, 0]
        if len(tile) == 2:
            cells = cells * (extents[:, 1, 1] - extents[:, 1, 0]) + shapes[:, 0] * skipped[:, 1]
        with path.open("rb") as file:
            for number in np.flatnonzero((shapes > 0).all(axis=1)).tolist():
                time = windows[number][0]
                depth = (time.stop - time.start, *leading)
                space = map(slice, lows[number] - corner, highs[number] - corner)
                target = result[_spanning((time, *space))]
                share = target if target.flags.c_contiguous else np.empty_like(target, order="C")
                file.seek(offsets[number] + ITEM * math.prod(depth) * int(cells[number]))
                if file.readinto(share.data) != share.nbytes:
                    raise OSError(f"{path} was cut short while in use")
                if share is not target:
                    target[...] = share
        return {"values": np.moveaxis(result, 0, order.index("time"))}

    cuts = [[*range(0, size, step), size] for size, step in zip(places.shape, steps, strict=True)]
    outputs = {"values": Output({dim: sizes[dim] for dim in order})}
    return map_tiles(read, places, outputs, cuts)["values"].variable


def _stacks(
    windows: Sequence[Window], blocks: Iterable[np.ndarray], leading: Sequence[int]
) -> Iterator[tuple[Window, np.ndarray]]:
    """Join blocks of the same places that follow each other in time."""
    runs: list[Window] = []
    for window in windows:
        time, *space = window
        a_day = math.prod(leading) * math.prod(part.stop - part.start for part in space)
        follows = bool(runs) and runs[-1][1:] == window[1:] and runs[-1][0].stop == time.start
        if follows and (time.stop - runs[-1][0].start) * a_day <= STACK_VALUES:
            runs[-1] = (slice(runs[-1][0].start, time.stop), *space)
        else:
            runs.append(window)
    upcoming = iter(runs)
    run = None
    for window, block in zip(windows, blocks, strict=True):
        if run is None:
            run = next(upcoming)
            days = run[0].stop - run[0].start
            stack = block if run == window else np.empty((days, *block.shape[1:]), dtype=np.float32)
        if stack is not block:
            stack[window[0].start - run[0].start : window[0].stop - run[0].start] = block
        if window[0].stop == run[0].stop:
            yield run, stack
            run = None


def _write(
    path: Path, stacks: Iterable[tuple[Window, np.ndarray]], steps: Sequence[int]
) -> tuple[list[Window], list[int]]:
    """Return each stack's window, and its offset in the file."""

    def write(window: Window, stack: np.ndarray) -> tuple[Window, int]:
        offset = file.tell()
        for share in _shares(window[1:], steps):
            file.write(np.ascontiguousarray(stack[_spanning((slice(None), *share))]).data)
        return window, offset

    with path.open("wb", buffering=WRITE_BYTES) as file:
        written = list(overlapping.overlapped(write, stacks, np.size))
    return [window for window, _ in written], [offset for _, offset in written]


def _spanning(window: Window) -> tuple:
    """The index of a window, with all members and heights."""
    return window[0], ..., *window[1:]


def _shares(space: Sequence[slice], steps: Sequence[int]) -> Iterator[tuple[slice, ...]]:
    """The parts of a block that belong to one tile each, counted from the block's corner."""
    cuts = (
        [0, *range(step - part.start % step, part.stop - part.start, step), part.stop - part.start]
        for part, step in zip(space, steps, strict=True)
    )
    return itertools.product(*([slice(*ends) for ends in itertools.pairwise(axis)] for axis in cuts))
