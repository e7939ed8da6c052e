"""Applies fixed weights of a source's cells to its series."""

from collections.abc import Callable
from typing import NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from scipy import sparse

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.stages.regrid.sources import Sources
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles

CELLS_A_READ = 1024


class Links(NamedTuple):
    """Each entry gives one cell of the source a weight for one target. A target's weights need not sum to 1."""

    target: np.ndarray  # a position among the targets that were asked for
    source: np.ndarray  # a cell of the source
    weight: np.ndarray


Weigher = Callable[[np.ndarray], Links]  # it takes cells of the target


def interpolate(
    data: SeriesReader,
    target: Places,
    weigher: Weigher,
    reached: np.ndarray,
    companion: xr.DataArray | None = None,
) -> da.Array:
    """The lazy weighted means of a series or of its `companion`, as (time, <space>), at the `reached` targets."""

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, target.shape).ravel()
        values = _weighted_means(data, companion, weigher(cells), len(cells))
        return {"values": np.where(reached[cells], values, np.nan)}

    return map_tiles(of_tile, target, {"values": Output({"time": data.data.sizes["time"]})})["values"].data


def _weighted_means(
    data: SeriesReader, companion: xr.DataArray | None, links: Links, targets: int
) -> np.ndarray:
    """The means are (time, target). A missing source passes its weight to the others."""
    cells, column = np.unique(links.source, return_inverse=True)
    weights = sparse.csc_array((links.weight, (links.target, column)), shape=(targets, len(cells)))
    total, weight = np.zeros((2, targets, data.data.sizes["time"]))
    for start in range(0, len(cells), CELLS_A_READ):
        part = slice(start, start + CELLS_A_READ)
        values = data.read(cells[part], companion=companion).T
        present = np.isfinite(values)
        total += weights[:, part] @ np.where(present, values, 0)
        weight += weights[:, part] @ present
    with np.errstate(invalid="ignore"):
        return (total / weight).T


def links_to_points(sources: Sources, target: np.ndarray, point: np.ndarray, weight: np.ndarray) -> Links:
    """Share the weight of each distinct point among the cells that lie at it."""
    counts = sources.cell_counts[point]
    return Links(np.repeat(target, counts), sources.cells_of(point), np.repeat(weight / counts, counts))


def check_ascending(method: str, *grids: Places) -> None:
    """Refuse a regular grid whose axes do not ascend."""
    for grid in grids:
        if grid.is_regular and any((np.diff(grid.axis(name)) <= 0).any() for name in grid.dims):
            raise InputError(
                f"{method} needs `lat` and `lon` to ascend. Sort them, with `sortby(['lat', 'lon'])`."
            )


def check_has_area(method: str, target: Places, source: Places | int) -> None:
    """Refuse places whose cells have no known size, for a method that goes by area. A source may be sites."""
    for role, places in (("source", source), ("target", target)):
        if not isinstance(places, int) and len(places.shape) == 2 and min(places.shape) == 1:
            raise InputError(
                f"the {role} has a single row or column, whose width is unknown. Widen its `region`."
            )
    if len(target.shape) == 1:
        raise InputError(
            f"{method} regridding needs a grid as its target, since sites have no area. Use `bilinear`."
        )
