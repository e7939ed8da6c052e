"""Bilinear interpolation from a regular grid to any places."""

from typing import NamedTuple

import numpy as np

from sunwind.core.geometry.places import Places, edges, turn_towards


class Stencil(NamedTuple):
    """Each target as a weighted mean of some source cells."""

    cells: np.ndarray  # the source cells that are used
    corners: np.ndarray  # (corner, target): positions in `cells`
    weights: np.ndarray  # (corner, target); all 0 for a target outside the source

    def interpolate(self, values: np.ndarray) -> np.ndarray:
        """From (time, len(cells)) to (time, target). Missing corners pass their weight to the others."""
        present = np.isfinite(values)
        values = np.where(present, values, 0.0)
        total, weight = np.zeros((2, len(values), self.corners.shape[1]))
        for corner, share in zip(self.corners, self.weights, strict=True):
            total += np.take(values, corner, axis=1) * share
            weight += np.take(present, corner, axis=1) * share
        with np.errstate(invalid="ignore"):
            return total / weight


def bilinear_stencil(source: Places, lat: np.ndarray, lon: np.ndarray, lone_width: float = 0.0) -> Stencil:
    """The outer half of an edge cell takes that cell's value. A global grid has no seam.

    `lone_width` is the width, in degrees, of an axis with only one cell.
    """
    lons = source.axis("lon")
    closed = len(lons) > 1 and abs(np.ptp(edges(lons)) - 360) < 0.1 * np.diff(lons).min()
    rows, row_weights = _neighbours(source.axis("lat"), lat, lone_width)
    if closed:
        wrapped = lons[0] + (lon - lons[0]) % 360
        columns, column_weights = _neighbours(np.append(lons, lons[0] + 360), wrapped, lone_width)
    else:
        columns, column_weights = _neighbours(lons, turn_towards(lon, lons), lone_width)
    cells = (rows[:, None] * len(lons) + columns[None, :] % len(lons)).reshape(4, -1)
    used, corners = np.unique(cells, return_inverse=True)
    return Stencil(used, corners.reshape(4, -1), (row_weights[:, None] * column_weights).reshape(4, -1))


def _neighbours(centres: np.ndarray, points: np.ndarray, lone_width: float) -> tuple[np.ndarray, np.ndarray]:
    position = np.interp(points, centres, np.arange(len(centres)))
    lower = np.floor(position).astype(np.int64)
    borders = edges(centres, lone_width)
    inside = (points >= borders[0] - 1e-4) & (points <= borders[-1] + 1e-4)
    weights = np.array([1 - (position - lower), position - lower]) * inside
    return np.array([lower, np.minimum(lower + 1, len(centres) - 1)]), weights
