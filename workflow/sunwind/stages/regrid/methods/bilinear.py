"""Bilinear interpolation in a grid's own rows and columns, and linear on the Delaunay triangles of scattered sites."""

import numpy as np
from scipy.spatial import Delaunay, QhullError

from sunwind.core.errors import InputError
from sunwind.core.geometry.bilinear import bilinear_stencil
from sunwind.core.geometry.places import Places, cartesian, tangent_axes
from sunwind.stages.regrid.interpolation import Links, Weigher, check_ascending, links_to_points
from sunwind.stages.regrid.sources import Sources

BY_AREA = False
NEWTON_STEPS = 8


def weigher(sources: Sources, target: Places) -> Weigher:
    """Weigh the corners of the cell or the triangle that holds each target."""
    source = sources.places
    check_ascending("bilinear", source)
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
    """Find each target's fractional row and column by Newton's method, from the nearest node."""
    shape = np.array(nodes.shape[:2])
    index = np.array(
        np.unravel_index(sources.first_cells[sources.near(xyz, 1)[:, 0]], nodes.shape[:2]), dtype=float
    ).T
    for _ in range(NEWTON_STEPS):
        i, j = (lower := np.clip(np.floor(index), 0, shape - 2).astype(int)).T
        u, v = (index - lower).T[..., None]
        down = nodes[i + 1, j] - nodes[i, j]
        across = nodes[i, j + 1] - nodes[i, j]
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
        points = mesh.simplices[triangle]
        weights = np.column_stack([two, 1 - two.sum(axis=1)])
        distance, closest = sources.tree.query(xyz)
        outside = triangle < 0  # just outside all triangles, the nearest site serves
        points[outside] = closest[outside, None]
        weights[outside] = (distance[outside, None] <= sources.spacing) / 3
        keep = weights > 1e-9
        return links_to_points(sources, np.nonzero(keep)[0], points[keep], weights[keep])

    return links
