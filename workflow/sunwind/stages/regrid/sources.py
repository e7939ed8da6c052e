"""The distinct points of a source that have data, and how far they reach."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sunwind.core.geometry.matching import SAME_PLACE
from sunwind.core.geometry.places import Places, cartesian
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles

CELLS_AT_ONCE = 256
FARTHEST = 500.0  # km, unless the source is so coarse that two of its steps are more


class Extremes(NamedTuple):
    """The lowest and the highest value of each cell, and NaN where it has none."""

    lowest: np.ndarray
    highest: np.ndarray

    @property
    def has_data(self) -> np.ndarray:
        return np.isfinite(self.lowest)


def extremes_of(data: SeriesReader, places: Places) -> Extremes:
    """Find the extremes in one pass over the `places` that the data is read on."""

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        values = data.read(cells_of(tile, places.shape))
        return {"extremes": np.array([np.fmin.reduce(values), np.fmax.reduce(values)])}

    found = map_tiles(of_tile, places, {"extremes": Output({"end": 2})})
    return Extremes(*found["extremes"].values.reshape(2, -1))


def count_with_data(data: SeriesReader, cells: np.ndarray) -> int:
    """How many of these cells have any value."""
    batches = np.array_split(cells, len(cells) // CELLS_AT_ONCE + 1)
    return sum(int(np.isfinite(data.read(batch)).any(axis=0).sum()) for batch in batches if len(batch))


class Sources:
    """Cells at one position (a repeated site, both 0 and 360 E, a pole's row) are one point, with their mean."""

    def __init__(self, places: Places, valid: np.ndarray) -> None:
        self.places = places
        self.valid = valid
        cells = np.flatnonzero(valid)
        xyz = cartesian(places.lat[cells], places.lon[cells])
        distinct, same = np.unique(xyz.round(4), axis=0, return_inverse=True)
        pairs = KDTree(distinct).query_pairs(SAME_PLACE, output_type="ndarray")
        links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(distinct),) * 2)
        point = connected_components(links, directed=False)[1][same.ravel()]
        first = np.sort(np.unique(point, return_index=True)[1])
        point = np.argsort(point[first])[point]  # numbered in the source's own order
        self.xyz = xyz[first]
        self.first_cells = cells[first]
        self.cell_counts = np.bincount(point)
        self.tree = KDTree(self.xyz)
        self._cells_by_point = sparse.csr_array(
            (np.ones(len(cells)), (point, cells)), shape=(len(first), places.size)
        )

    def __len__(self) -> int:
        return len(self.xyz)

    def cells_of(self, points: np.ndarray) -> np.ndarray:
        return self._cells_by_point[points].indices

    def merged(self, values: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Average the values of `cells_of(points)` at each point, giving (..., point)."""
        if values.shape[-1] == len(points):
            return values
        starts = self._cells_by_point[points].indptr[:-1]
        present = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            total = np.add.reduceat(np.where(present, values, 0), starts, axis=-1)
            return (total / np.add.reduceat(present, starts, axis=-1)).astype(values.dtype)

    def near(self, xyz: np.ndarray, count: int) -> np.ndarray:
        """The numbers of the `count` points nearest to each position, as (position, neighbour)."""
        return self.tree.query(xyz, k=list(range(1, min(count, len(self)) + 1)))[1]

    @cached_property
    def spacing(self) -> float:
        """The usual distance to the next points, in km."""
        if len(self) == 1:
            return FARTHEST / 20
        sample = self.xyz[:: max(len(self) // 2000, 1)]
        return float(np.median(self.tree.query(sample, k=list(range(2, min(5, len(self)) + 1)))[0]))

    @cached_property
    def extent(self) -> float:
        return float(2 * np.linalg.norm(self.xyz - self.xyz.mean(axis=0), axis=1).max())

    @property
    def reach(self) -> float:
        """Beyond this distance from every point, a kriged value would be the regional mean and no more."""
        return min(max(3 * self.spacing, self.extent / 4), max(FARTHEST, 2 * self.spacing))
