"""First-order conservative weights: the areas in which source and target cells overlap."""

import numpy as np
from scipy.spatial import KDTree

from sunwind.core.geometry.places import Places, cartesian, edges, tangent_axes
from sunwind.stages.regrid.interpolation import Links, Weigher, check_ascending, check_has_area
from sunwind.stages.regrid.sources import Sources

BY_AREA = True
SLIVER = 1e-4  # of the smaller cell; less comes from rounded coordinates


def weigher(sources: Sources, target: Places) -> Weigher:
    """Weigh by the area of overlap. Sites have none, so a cell gets the plain mean of the sites in it."""
    check_ascending("conservative", sources.places, target)
    check_has_area("conservative", target, sources.places)
    if sources.places.is_regular and target.is_regular:
        return _between_regular_grids(sources, target)
    return _between_polygons(sources, target)


def _overlaps(wanted: np.ndarray, among: np.ndarray) -> np.ndarray:
    """The lengths that the intervals between two sets of edges share, as (wanted, among)."""
    length = np.minimum(wanted[1:, None], among[1:]) - np.maximum(wanted[:-1, None], among[:-1])
    return np.where(length > SLIVER * np.minimum(np.diff(wanted)[:, None], np.diff(among)), length, 0)


def _between_regular_grids(sources: Sources, target: Places) -> Weigher:
    source = sources.places
    by_row = _overlaps(
        *(np.sin(np.deg2rad(np.clip(edges(p.axis("lat")), -90, 90))) for p in (target, source))
    )
    turns = (edges(source.axis("lon")) + turn for turn in (-360, 0, 360))
    by_column = np.sum([_overlaps(edges(target.axis("lon")), turned) for turned in turns], axis=0)

    def links(cells: np.ndarray) -> Links:
        parts = []
        for n, (row, column) in enumerate(zip(*np.unravel_index(cells, target.shape), strict=True)):
            rows = np.flatnonzero(by_row[row])
            columns = np.flatnonzero(by_column[column])
            weight = np.outer(by_row[row, rows], by_column[column, columns]).ravel()
            parts.append(
                (np.full(len(weight), n), (rows[:, None] * source.shape[1] + columns).ravel(), weight)
            )
        return _valid(sources, Links(*map(np.concatenate, zip(*parts, strict=True))))

    return links


def _valid(sources: Sources, links: Links) -> Links:
    keep = sources.valid[links.source] & (links.weight > 0)
    return Links(*(column[keep] for column in links))


def _corners(places: Places) -> np.ndarray:
    """The Cartesian corners of the cells, in order round each, as (cell, corner, 3)."""
    if places.is_regular:
        lat = np.clip(edges(places.axis("lat")), -90, 90)
        lon = edges(places.axis("lon"))
        nodes = cartesian(*np.meshgrid(lat, lon, indexing="ij"))
    else:
        centres = cartesian(places.lat, places.lon).reshape(*places.shape, 3)
        nodes = np.apply_along_axis(edges, 1, np.apply_along_axis(edges, 0, centres))
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2).reshape(
        -1, 4, 3
    )


def _between_polygons(sources: Sources, target: Places) -> Weigher:
    import shapely

    source = sources.places
    to_corners = _corners(target)
    centres = cartesian(source.lat, source.lon)
    from_corners = centres[:, None] if len(source.shape) == 1 else _corners(source)
    tree = KDTree(centres)
    widest = np.linalg.norm(from_corners - centres[:, None], axis=-1).max()

    def links(cells: np.ndarray) -> Links:
        xyz = cartesian(target.lat[cells], target.lon[cells])
        corners = to_corners[cells]
        found = tree.query_ball_point(
            xyz, np.linalg.norm(corners - xyz[:, None], axis=-1).max(axis=1) + widest
        )
        to = np.repeat(np.arange(len(cells)), [len(near) for near in found])
        cell = np.concatenate(found).astype(int)
        axes = tangent_axes(xyz)
        outlines = shapely.polygons(_equal_area(corners, axes))[to]
        flat = _equal_area(from_corners[cell], axes[to])
        if len(source.shape) == 1:
            return _valid(
                sources, Links(to, cell, shapely.intersects_xy(outlines, *flat[:, 0].T).astype(float))
            )
        others = shapely.polygons(flat)
        area = shapely.area(shapely.intersection(outlines, others))
        area[area < SLIVER * np.minimum(shapely.area(outlines), shapely.area(others))] = 0
        return _valid(sources, Links(to, cell, area))

    return links


def _equal_area(points: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """Lambert's azimuthal projection of (cell, corner, 3), about each cell's own target."""
    local = points @ axes.transpose(0, 2, 1) / np.linalg.norm(points, axis=-1, keepdims=True)
    return local[..., :2] * np.sqrt(2 / (1 + local[..., 2:]))
