"""The places of a dataset: a regular grid, a native grid with 2-D coordinates, or sites."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from sunwind.errors import InputError

EARTH_RADIUS = 6371.0  # km


@dataclass(frozen=True)
class Places:
    """Cells are numbered in C order over `dims`; `lat` and `lon` have one value a cell."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    lat: np.ndarray
    lon: np.ndarray
    coords: dict[str, xr.Variable]

    @property
    def size(self) -> int:
        return len(self.lat)

    @property
    def is_regular(self) -> bool:
        return self.dims == ("lat", "lon")

    def axis(self, name: str) -> np.ndarray:
        return np.asarray(self.coords[name].values, dtype=np.float64)

    def describe(self) -> str:
        kind = "sites" if len(self.dims) == 1 else "cells"
        return (
            f"{' x '.join(map(str, self.shape))} {kind} at lat {self.lat.min():.6g} to {self.lat.max():.6g}, "
            f"lon {self.lon.min():.6g} to {self.lon.max():.6g}"
        )


def places_of(data: xr.DataArray | xr.Dataset) -> Places:
    if "lat" not in data.coords or "lon" not in data.coords or not data["lat"].dims:
        raise InputError("the data needs `lat` and `lon` coordinates along its spatial dimensions.")
    lat, lon = data["lat"].variable, data["lon"].variable
    sizes = {str(dim): data.sizes[dim] for dim in (*lat.dims, *lon.dims)}
    coords = {
        str(name): xr.Variable(coord.dims, coord.values, coord.attrs)
        for name, coord in data.coords.items()
        if (coord.dims and set(coord.dims) <= set(sizes)) or "grid_mapping_name" in coord.attrs
    }
    flat = [np.asarray(axis.set_dims(sizes).values, dtype=np.float64).ravel() for axis in (lat, lon)]
    return Places(tuple(sizes), tuple(sizes.values()), flat[0], flat[1], coords)


def cartesian(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """(place, 3) in km, so that Euclidean distance is chordal distance."""
    phi, lam = np.deg2rad(lat), np.deg2rad(lon)
    return EARTH_RADIUS * np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], -1)


def edges(centres: np.ndarray, lone_width: float = 0.0) -> np.ndarray:
    """Cell edges half-way between ascending centres. A lone centre gets `lone_width`."""
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5]) * lone_width
    middle = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middle[0]], middle, [2 * centres[-1] - middle[-1]]])


def area_weights(places: Places) -> np.ndarray:
    """Relative cell areas on a regular grid; equal weights for other places."""
    if not places.is_regular:
        return np.ones(places.size)
    lat_edges = np.clip(edges(places.axis("lat"), 1e-3), -90, 90)
    bands = np.abs(np.diff(np.sin(np.deg2rad(lat_edges))))
    return np.outer(bands, np.abs(np.diff(edges(places.axis("lon"), 1.0)))).ravel()


def turn_towards(lon: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """Longitudes moved by whole turns to within 180 degrees of the middle of `axis`."""
    return lon - 360 * np.round((lon - (axis[0] + axis[-1]) / 2) / 360)
