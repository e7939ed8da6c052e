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
from sunwind.inputs.ingest.series import Window
from sunwind.store.tiles import TILE_CELLS, Output, Tile, map_tiles, tile_shape

MOST_VALUES_IN_MEMORY = 2**20
# Writing holds about four copies of a tile. Two of these make up one tile of the later stages.
SITES_AT_ONCE = TILE_CELLS // 2
MOST_VALUES = 10**11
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

    # The file holds block after block, and within a block the share of one tile after another.
    path = scratch / "blocks.f4"
    steps = tile_shape(places.shape, math.prod(sizes.values()))
    if len(steps) == 1:
        steps = (min(steps[0], SITES_AT_ONCE),)
    offsets = []
    with path.open("wb") as file:
        for window, block in zip(windows, blocks, strict=True):
            offsets.append(file.tell())
            for share in _shares(window[1:], steps):
                file.write(np.ascontiguousarray(block[_spanning((slice(None), *share))]).data)
    extents = np.array([[(part.start, part.stop) for part in window[1:]] for window in windows])
    days, *leading = sizes.values()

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
                share = np.empty((*depth, *shapes[number]), dtype=np.float32)
                file.seek(offsets[number] + ITEM * math.prod(depth) * int(cells[number]))
                if file.readinto(share.data) != share.nbytes:
                    raise OSError(f"{path} was cut short while in use")
                space = map(slice, lows[number] - corner, highs[number] - corner)
                result[_spanning((time, *space))] = share
        return {"values": np.moveaxis(result, 0, order.index("time"))}

    cuts = [[*range(0, size, step), size] for size, step in zip(places.shape, steps, strict=True)]
    outputs = {"values": Output({dim: sizes[dim] for dim in order})}
    return map_tiles(read, places, outputs, cuts)["values"].variable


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
