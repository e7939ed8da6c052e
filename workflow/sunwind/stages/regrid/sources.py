"""The distinct points of a source that have data, and how far they reach."""

from functools import cached_property

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sunwind.core.geometry.matching import SAME_PLACE
from sunwind.core.geometry.places import Places, cartesian
from sunwind.store.tiles import read_cells

FARTHEST = 500.0  # km, unless the source is so coarse that two of its steps are more


class Sources:
    """Cells at one position (a repeated site, both 0 and 360 E, a pole's row) are one point, with their mean."""

    def __init__(self, places: Places, valid: np.ndarray) -> None:
        self.places, self.valid, cells = places, valid, np.flatnonzero(valid)
        xyz = cartesian(places.lat[cells], places.lon[cells])
        distinct, same = np.unique(xyz.round(4), axis=0, return_inverse=True)
        pairs = KDTree(distinct).query_pairs(SAME_PLACE, output_type="ndarray")
        links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(distinct),) * 2)
        point = connected_components(links, directed=False)[1][same.ravel()]
        first = np.sort(np.unique(point, return_index=True)[1])
        point = np.argsort(point[first])[point]  # numbered in the source's own order
        self.xyz, self.first_cells, self.cell_counts = xyz[first], cells[first], np.bincount(point)
        self.tree = KDTree(self.xyz)
        self._members = sparse.csr_array(
            (np.ones(len(cells)), (point, cells)), shape=(len(first), places.size)
        )

    def __len__(self) -> int:
        return len(self.xyz)

    def cells_of(self, points: np.ndarray) -> np.ndarray:
        return self._members[points].indices

    def merged(self, values: np.ndarray, points: np.ndarray) -> np.ndarray:
        """From (..., cells_of(points)) to (..., point)."""
        if values.shape[-1] == len(points):
            return values
        starts, present = self._members[points].indptr[:-1], np.isfinite(values)
        with np.errstate(invalid="ignore"):
            total = np.add.reduceat(np.where(present, values, 0), starts, axis=-1)
            return (total / np.add.reduceat(present, starts, axis=-1)).astype(values.dtype)

    def read(self, data: xr.DataArray, points: np.ndarray) -> np.ndarray:
        """(time, point), in single precision like every store."""
        values = read_cells(data, self.places, self.cells_of(points)).astype(np.float32, copy=False)
        return self.merged(np.where(np.isinf(values), np.nan, values), points)

    def near(self, xyz: np.ndarray, count: int) -> np.ndarray:
        """(target, neighbour)."""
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
