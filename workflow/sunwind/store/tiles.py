"""Work on spatial tiles of whole time series, in bounded memory.

Tiles follow from the shape of the data alone, so results never depend on the number of threads.
"""

import itertools
import math
import uuid
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph

from sunwind.core.geometry.places import Places

TILE_CELLS = 256
TILE_EDGE = 16
TILE_VALUES = 2**24  # 64 MB in float32, which a whole tile of days reaches after 179 years
SCATTERED = 4  # times more cells in the rows and columns than are wanted

Tile = tuple[slice, ...]
Cuts = Sequence[Sequence[int]]


class Output(NamedTuple):
    """A result of a tile function: its dimensions before the spatial ones, with their sizes."""

    leading: Mapping[str, int]
    dtype: type = np.float32


def tile_shape(shape: Sequence[int], depth: int = 1) -> tuple[int, ...]:
    """The sides of a tile of places with `depth` values each. Long series, such as hours, get halves of halves."""
    if len(shape) == 1:
        sides = [min(shape[0], TILE_CELLS)]
    else:
        rows = min(shape[0], max(TILE_EDGE, TILE_CELLS // shape[1]))
        sides = [rows, min(shape[1], TILE_CELLS // rows)]
    while depth * math.prod(sides) > TILE_VALUES and max(sides) > 1:
        sides[sides.index(max(sides))] = math.ceil(max(sides) / 2)
    return tuple(sides)


def even_cuts(shape: Sequence[int], depth: int = 1) -> list[list[int]]:
    """For each spatial axis, the indices at which tiles start, and the axis' length."""
    sides = tile_shape(shape, depth)
    return [[*range(0, size, side), size] for size, side in zip(shape, sides, strict=True)]


def tiles_of(cuts: Cuts) -> list[Tile]:
    return list(itertools.product(*([slice(*ends) for ends in itertools.pairwise(axis)] for axis in cuts)))


def cells_of(tile: Tile, shape: Sequence[int]) -> np.ndarray:
    """The numbers of a tile's cells, in the tile's shape."""
    return np.ravel_multi_index(np.ix_(*(np.arange(part.start, part.stop) for part in tile)), tuple(shape))


def read_cells(data: xr.DataArray, places: Places, cells: np.ndarray) -> np.ndarray:
    """Load some cells as (..., cell), touching only the rows and columns that hold them."""
    found = [np.unique(axis, return_inverse=True) for axis in np.unravel_index(cells.ravel(), places.shape)]
    if math.prod(len(used) for used, _ in found) > SCATTERED * max(cells.size, TILE_CELLS):
        return _read_scattered(data, places, cells.ravel())
    window = {
        dim: slice(used[0], used[-1] + 1) if used[-1] - used[0] < len(used) else used
        for dim, (used, _) in zip(places.dims, found, strict=True)
    }
    block = data.variable.isel(window).compute(scheduler="synchronous").transpose(..., *places.dims).values
    inner = block.shape[-len(places.dims) :]
    block = block.reshape(*block.shape[: -len(inner)], -1)
    order = np.ravel_multi_index([position for _, position in found], inner)
    if not np.array_equal(order, np.arange(block.shape[-1])):
        block = np.take(block, order, axis=-1)
    return np.ascontiguousarray(block)


def _read_scattered(data: xr.DataArray, places: Places, cells: np.ndarray) -> np.ndarray:
    """Tile by tile, since the rows and columns of scattered cells can span all the data."""
    position = np.array(np.unravel_index(cells, places.shape)).T // tile_shape(places.shape)
    tile = np.unique(position, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(tile, kind="stable")
    groups = np.split(cells[order], np.flatnonzero(np.diff(tile[order])) + 1)
    block = np.concatenate([read_cells(data, places, group) for group in groups], axis=-1)
    return np.take(block, np.argsort(order), axis=-1)


def map_tiles(
    work: Callable[[Tile], Mapping[str, np.ndarray]],
    places: Places,
    outputs: Mapping[str, Output],
    cuts: Cuts | None = None,
) -> xr.Dataset:
    """A lazy dataset from a function that returns (..., cell) arrays for a tile.

    `work` reads its own input. Tasks then share nothing, and memory is one tile for each thread.
    """
    cuts = cuts or even_cuts(places.shape)

    def shaped(tile: Tile) -> dict[str, np.ndarray]:
        result, inner = work(tile), [part.stop - part.start for part in tile]
        return {
            name: np.asarray(result[name], dtype=output.dtype).reshape(*output.leading.values(), *inner)
            for name, output in outputs.items()
        }

    # The graph is written out, because joining an array for each tile takes seconds in which one thread works alone.
    token = uuid.uuid4().hex
    source = f"tile-{token}"
    tasks = {(source, number): (partial(shaped, tile),) for number, tile in enumerate(tiles_of(cuts))}
    sides = [tuple(np.diff(axis).tolist()) for axis in cuts]
    variables = {}
    for name, output in outputs.items():
        key = f"{name}-{token}-output"
        corner = (0,) * len(output.leading)
        blocks: dict[Any, Any] = {
            (key, *corner, *index): (itemgetter(name), task)
            for index, task in zip(np.ndindex(*map(len, sides)), tasks, strict=True)
        }
        layers: dict[str, Any] = {source: tasks, key: blocks}
        graph = HighLevelGraph(layers, {source: set(), key: {source}})
        chunks = (*((size,) for size in output.leading.values()), *sides)
        array = da.Array(graph, key, chunks, meta=np.empty((0,) * len(chunks), output.dtype))
        variables[name] = xr.Variable((*output.leading, *places.dims), array)
    return xr.Dataset(variables, coords=places.coords)
