"""The places of a dataset: a regular grid, a native grid with 2-D coordinates, or sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.variables import BY_PLACE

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

    def names(self, cells: np.ndarray) -> list[str]:
        """What to call some places in a message: their ids, or else their positions."""
        if "site" in self.coords:
            return [str(name) for name in self.coords["site"].values[cells]]
        return [position(self.lat[cell], self.lon[cell]) for cell in cells]

    def describe(self) -> str:
        kind = "sites" if len(self.dims) == 1 else "cells"
        return (
            f"{' x '.join(map(str, self.shape))} {kind} at lat {self.lat.min():.6g} to {self.lat.max():.6g}, "
            f"lon {self.lon.min():.6g} to {self.lon.max():.6g}"
        )


def position(lat: float, lon: float) -> str:
    lon = (lon + 180) % 360 - 180
    return f"{abs(lat):.2f}° {'S' if lat < 0 else 'N'}, {abs(lon):.2f}° {'W' if lon < 0 else 'E'}"


def places_of(data: xr.DataArray | xr.Dataset) -> Places:
    if "lat" not in data.coords or "lon" not in data.coords or not data["lat"].dims:
        raise InputError("the data needs `lat` and `lon` coordinates along its spatial dimensions.")
    lat, lon = data["lat"].variable, data["lon"].variable
    sizes = {str(dim): data.sizes[dim] for dim in (*lat.dims, *lon.dims)}
    coords = {
        str(name): xr.Variable(coord.dims, coord.values, coord.attrs)
        for name, coord in data.coords.items()
        if not str(name).endswith(tuple(BY_PLACE))
        and ((coord.dims and set(coord.dims) <= set(sizes)) or "grid_mapping_name" in coord.attrs)
    }
    flat = [np.asarray(axis.set_dims(sizes).values, dtype=np.float64).ravel() for axis in (lat, lon)]
    return Places(tuple(sizes), tuple(sizes.values()), flat[0], flat[1], coords)


def regular_grid(lat: np.ndarray | list[float], lon: np.ndarray | list[float]) -> Places:
    coords = {
        "lat": ("lat", np.asarray(lat, dtype=float), {"units": "degrees_north"}),
        "lon": ("lon", np.asarray(lon, dtype=float), {"units": "degrees_east"}),
    }
    return places_of(xr.Dataset(coords=coords))


def native_grid(lat: np.ndarray, lon: np.ndarray) -> Places:
    coords = {
        "lat": (("y", "x"), lat, {"units": "degrees_north"}),
        "lon": (("y", "x"), lon, {"units": "degrees_east"}),
    }
    return places_of(xr.Dataset(coords=coords))


def sites(
    ids: Sequence[str] | np.ndarray, lat: Sequence[float] | np.ndarray, lon: Sequence[float] | np.ndarray
) -> Places:
    lats, lons = np.asarray(lat, dtype=np.float64), np.asarray(lon, dtype=np.float64)
    axes = {"site": np.array(ids, dtype=object), "lat": lats, "lon": lons}
    return Places(("site",), (len(ids),), lats, lons, {n: xr.Variable("site", v) for n, v in axes.items()})


def single_series(data: xr.DataArray, role: str) -> Places:
    """The places of data that must have one series at each."""
    places = places_of(data)
    if others := set(data.dims) - {"time", *places.dims}:
        raise InputError(
            f"the {role} has the dimension '{others.pop()}', but one series at each place is needed here. "
            "Choose one with the dataset's `select`."
        )
    return places


def tangent_axes(xyz: np.ndarray) -> np.ndarray:
    """(..., 3, 3): unit vectors east, north and up at each point."""
    lat, lon = (
        np.arctan2(xyz[..., 2], np.hypot(xyz[..., 0], xyz[..., 1])),
        np.arctan2(xyz[..., 1], xyz[..., 0]),
    )
    east, up = (
        np.stack([-np.sin(lon), np.cos(lon), 0 * lon], -1),
        cartesian(*np.rad2deg([lat, lon])) / EARTH_RADIUS,
    )
    return np.stack([east, np.cross(up, east), up], axis=-2)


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
