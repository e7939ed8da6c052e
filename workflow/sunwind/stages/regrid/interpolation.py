"""Methods that are fixed weights: nearest and bilinear here, and the area-conservative one beside them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.spatial import Delaunay, QhullError

from sunwind.core.errors import InputError
from sunwind.core.geometry.bilinear import bilinear_stencil
from sunwind.core.geometry.places import Places, cartesian, tangent_axes
from sunwind.stages.regrid.sources import Sources
from sunwind.store.tiles import read_cells

CELLS_A_READ = 1024
NEWTON_STEPS = 8
NEIGHBOURS = 8


class Links(NamedTuple):
    """Weights, one an entry. They need not sum to 1."""

    target: np.ndarray  # a position among the targets that were asked for
    source: np.ndarray  # a cell of the source
    weight: np.ndarray


Weigher = Callable[[np.ndarray], Links]  # from cells of the target


def interpolate(data: xr.DataArray, places: Places, links: Links, targets: int) -> np.ndarray:
    """(time, target). A missing source passes its weight to the others."""
    cells, column = np.unique(links.source, return_inverse=True)
    weights = sparse.csc_array((links.weight, (links.target, column)), shape=(targets, len(cells)))
    total, weight = np.zeros((2, targets, data.sizes["time"]))
    for start in range(0, len(cells), CELLS_A_READ):
        part = slice(start, start + CELLS_A_READ)
        values = read_cells(data, places, cells[part]).astype(np.float32, copy=False).T
        present = np.isfinite(values)
        total += weights[:, part] @ np.where(present, values, 0)
        weight += weights[:, part] @ present
    with np.errstate(invalid="ignore"):
        return (total / weight).T


def _through_points(sources: Sources, target: np.ndarray, point: np.ndarray, weight: np.ndarray) -> Links:
    counts = sources.cell_counts[point]
    return Links(np.repeat(target, counts), sources.cells_of(point), np.repeat(weight / counts, counts))


def nearest(sources: Sources, target: Places) -> Weigher:
    def links(cells: np.ndarray) -> Links:
        point = sources.near(cartesian(target.lat[cells], target.lon[cells]), 1)[:, 0]
        return _through_points(sources, np.arange(len(cells)), point, np.ones(len(cells)))

    return links


def inverse_distance(sources: Sources, target: Places) -> Weigher:
    """A stand-in for kriging's weights, which change from day to day and may be negative."""

    def links(cells: np.ndarray) -> Links:
        xyz = cartesian(target.lat[cells], target.lon[cells])
        points = sources.near(xyz, NEIGHBOURS)
        squares = ((sources.xyz[points] - xyz[:, None]) ** 2).sum(axis=2)
        return _through_points(
            sources, np.indices(points.shape)[0].ravel(), points.ravel(), 1 / (squares.ravel() + 1e-12)
        )

    return links


def bilinear(sources: Sources, target: Places) -> Weigher:
    """Between scattered sites it is linear, on their Delaunay triangles."""
    source = sources.places
    if not source.is_regular and (len(source.shape) == 1 or min(source.shape) == 1):
        return _on_triangles(sources, target)
    nodes = None if source.is_regular else cartesian(source.lat, source.lon).reshape(*source.shape, 3)

    def links(cells: np.ndarray) -> Links:
        if nodes is None:
            used, corners, weights = bilinear_stencil(source, target.lat[cells], target.lon[cells])
            corners = used[corners]
        else:
            corners, weights = _in_native_cells(
                sources, nodes, cartesian(target.lat[cells], target.lon[cells])
            )
        keep = (weights > 1e-9) & sources.valid[corners]
        return Links(np.nonzero(keep)[1], corners[keep], weights[keep])

    return links


def _in_native_cells(sources: Sources, nodes: np.ndarray, xyz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Finds each target's fractional row and column by Newton's method, from the nearest node."""
    shape = np.array(nodes.shape[:2])
    index = np.array(
        np.unravel_index(sources.first_cells[sources.near(xyz, 1)[:, 0]], nodes.shape[:2]), dtype=float
    ).T
    for _ in range(NEWTON_STEPS):
        i, j = (lower := np.clip(np.floor(index), 0, shape - 2).astype(int)).T
        u, v = (index - lower).T[..., None]
        down, across = nodes[i + 1, j] - nodes[i, j], nodes[i, j + 1] - nodes[i, j]
        twist = nodes[i + 1, j + 1] - nodes[i + 1, j] - across
        slopes = np.stack([down + v * twist, across + u * twist], axis=-1)
        miss = xyz - (nodes[i, j] + u * down + v * across + u * v * twist)
        index = np.clip(index + (np.linalg.pinv(slopes) @ miss[..., None])[..., 0], -1, shape)
    inside = ((index > -0.5001) & (index < shape - 0.4999)).all(axis=1)  # an edge cell serves its outer half
    index = np.clip(index, 0, shape - 1)
    i, j = (lower := np.minimum(np.floor(index), shape - 2).astype(int)).T
    u, v = (index - lower).T
    corners = np.array([(i + di) * shape[1] + j + dj for di in (0, 1) for dj in (0, 1)])
    return corners, np.array([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v]) * inside


def _on_triangles(sources: Sources, target: Places) -> Weigher:
    # The stereographic projection keeps circles, so its triangles are those of the sphere.
    axes = tangent_axes(sources.xyz.mean(axis=0) + 1e-6)

    def flat(xyz: np.ndarray) -> np.ndarray:
        local = xyz @ axes.T / np.linalg.norm(xyz, axis=1, keepdims=True)
        return local[:, :2] / (1 + 1e-9 + local[:, 2:])

    try:
        mesh = Delaunay(flat(sources.xyz))
    except QhullError:
        raise InputError("bilinear needs sites that do not lie on one line. Use `method: nearest`.") from None

    def links(cells: np.ndarray) -> Links:
        xyz = cartesian(target.lat[cells], target.lon[cells])
        triangle = mesh.find_simplex(plane := flat(xyz))
        two = (mesh.transform[triangle, :2] @ (plane - mesh.transform[triangle, 2])[..., None])[..., 0]
        points, weights = mesh.simplices[triangle], np.column_stack([two, 1 - two.sum(axis=1)])
        distance, closest = sources.tree.query(xyz)
        outside = triangle < 0  # just outside all triangles, the nearest site serves
        points[outside], weights[outside] = (
            closest[outside, None],
            (distance[outside, None] <= sources.spacing) / 3,
        )
        keep = weights > 1e-9
        return _through_points(sources, np.nonzero(keep)[0], points[keep], weights[keep])

    return links
