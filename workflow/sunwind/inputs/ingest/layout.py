"""The places of the result, cut to the region, and where each file's places lie among them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, places_of
from sunwind.core.keys import Region

EDGE = 5e-5  # degrees: float32 misses the edge of a region by less
SAME_PLACE = 0.01  # degrees, and on a grid no more than this share of a cell:
SAME_CELL = 0.02


class Link(NamedTuple):
    """Along one axis: the indices in a file, and the rising indices in the result that they fill."""

    source: np.ndarray
    target: np.ndarray

    def within(self, part: slice) -> "Link":
        first, last = np.searchsorted(self.target, [part.start, part.stop])
        return Link(self.source[first:last], self.target[first:last] - part.start)


@dataclass(frozen=True)
class Layout:
    places: Places
    links: Mapping[str, tuple[Link, ...]]


class DifferentGrids(Exception):
    """The places cannot be joined."""


def lay_out(
    grids: Mapping[str, Places], region: Region | None, files: Mapping[str, int] | None = None
) -> Layout:
    """`grids` are the distinct sets of places, each under the name of a file that has it. `files` counts those."""
    try:
        return _joined(grids, region)
    except DifferentGrids:
        raise _different(grids, region, files or dict.fromkeys(grids, 1)) from None


def _joined(grids: Mapping[str, Places], region: Region | None) -> Layout:
    (first_name, first), *others = grids.items()
    if any(places.dims != first.dims for _, places in others):
        raise DifferentGrids
    arrange = _regular if first.is_regular else _sites if len(first.dims) == 1 else _native
    coords, links = arrange(grids, region)
    places = places_of(xr.Dataset(coords=coords))
    if not (np.isfinite(places.lat).all() and np.isfinite(places.lon).all()):
        raise InputError(
            f"some places of {first_name} have no coordinates. Set a `region` that leaves them out."
        )
    return Layout(places, links)


Arranged = tuple[dict[str, xr.Variable], dict[str, tuple[Link, ...]]]


def _regular(grids: Mapping[str, Places], region: Region | None) -> Arranged:
    coords = {}
    links: dict[str, tuple[Link, ...]] = dict.fromkeys(grids, ())
    for dim, inside in (("lat", _inside_lat), ("lon", _inside_lon)):
        axes = [places.axis(dim) for places in grids.values()]
        if not all(np.isfinite(axis).all() for axis in axes):
            raise InputError(f"the `{dim}` axis has missing values. Correct it in the file.")
        steps = [np.median(np.abs(np.diff(axis))) for axis in axes if len(axis) > 1]
        tolerance = min(SAME_PLACE, SAME_CELL * min(steps, default=0.05))
        kept = [np.flatnonzero(inside(axis, region)) for axis in axes]
        values = np.concatenate([axis[index] for axis, index in zip(axes, kept, strict=True)])
        if not len(values):
            raise _outside(grids, region)
        axis, position = _merged(_seamless(values, tolerance) if dim == "lon" else values, tolerance)
        coords[dim] = xr.Variable(dim, axis)
        positions = np.split(position, np.cumsum([len(index) for index in kept])[:-1])
        for name, index, own in zip(grids, kept, positions, strict=True):
            target, once = np.unique(own, return_index=True)  # 360 E repeats 0 E
            if (np.diff(target) > 1).any():
                raise DifferentGrids
            links[name] += (Link(index[once], target),)
    return coords, links


def _merged(values: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The rising distinct values, with the digits of their first mention, and the position of each value."""
    order = np.argsort(values, kind="stable")
    position = np.empty(len(values), dtype=np.int64)
    position[order] = np.cumsum(np.diff(values[order], prepend=values[order[0]]) > tolerance)
    return values[np.unique(position, return_index=True)[1]], position


def _wrapped(lon: np.ndarray, west: float = -180) -> np.ndarray:
    turns = np.floor((lon - west) / 360)
    return np.where(turns == 0, lon, np.round(lon - 360 * turns, 10))


def _seamless(lon: np.ndarray, tolerance: float) -> np.ndarray:
    """In -180..180, unless that tears the axis apart."""
    lon = _wrapped(lon, -180 - tolerance)
    rising = np.sort(lon)
    gaps = np.diff(rising)
    if len(gaps) and gaps.max() > 1.5 * (rising[0] + 360 - rising[-1]):
        return _wrapped(lon, rising[gaps.argmax() + 1] - tolerance)
    return lon


def _scattered_longitudes(lon: np.ndarray, region: Region | None) -> np.ndarray:
    western, eastern = _wrapped(lon), _wrapped(lon, 0)
    if region and _width(region) < 360:
        west = float(_wrapped(np.array(region.lon[0])))
        if west + _width(region) > 180:
            return _wrapped(lon, west + _width(region) / 2 - 180)
    return eastern if np.ptp(eastern) < min(180, np.ptp(western) - 1) else western


def _sites(grids: Mapping[str, Places], region: Region | None) -> Arranged:
    known: dict[str, tuple[int, float, float, str]] = {}
    links: dict[str, tuple[Link, ...]] = {}
    for name, places in grids.items():
        index = np.flatnonzero(_inside_lat(places.lat, region) & _inside_lon(places.lon, region))
        target = np.empty(len(index), dtype=np.int64)
        ids = places.coords["site"].values[index]
        for n, (site, lat, lon) in enumerate(zip(ids, places.lat[index], places.lon[index], strict=True)):
            target[n], known_lat, known_lon, other = known.setdefault(str(site), (len(known), lat, lon, name))
            if max(abs(lat - known_lat), abs((lon - known_lon + 180) % 360 - 180)) > SAME_PLACE:
                raise InputError(
                    f"site '{site}' lies at {known_lat:g}, {known_lon:g} in {other} but at {lat:g}, {lon:g} "
                    f"in {name}. Give each place its own id, or make two datasets."
                )
        links[name] = (Link(index[np.argsort(target)], np.sort(target)),)
    if not known:
        raise _outside(grids, region)
    lats, lons = np.array([entry[1:3] for entry in known.values()]).T
    axes = {
        "site": np.array(list(known), dtype=object),
        "lat": lats,
        "lon": _scattered_longitudes(lons, region),
    }
    return {name: xr.Variable("site", values) for name, values in axes.items()}, links


def _native(grids: Mapping[str, Places], region: Region | None) -> Arranged:
    """The smallest window of rows and columns that holds the region."""
    first, *others = grids.values()
    for places in others:
        if places.shape != first.shape or (
            np.nanmax(np.abs([places.lat - first.lat, _wrapped(places.lon - first.lon)])) > SAME_PLACE / 10
        ):
            raise DifferentGrids
    inside = np.nonzero(
        (_inside_lat(first.lat, region) & _inside_lon(first.lon, region)).reshape(first.shape)
    )
    if not len(inside[0]):
        raise _outside(grids, region)
    window = {
        dim: np.arange(used.min(), used.max() + 1) for dim, used in zip(first.dims, inside, strict=True)
    }
    coords = {name: coord.isel(window, missing_dims="ignore") for name, coord in first.coords.items()}
    coords["lon"] = coords["lon"].copy(data=_scattered_longitudes(coords["lon"].values, region))
    return coords, dict.fromkeys(grids, tuple(Link(index, index - index[0]) for index in window.values()))


def _width(region: Region) -> float:
    west, east = region.lon
    return 360 if east - west >= 360 else (east - west) % 360


def _inside_lat(lat: np.ndarray, region: Region | None) -> np.ndarray:
    if region is None:
        return np.ones(len(lat), dtype=bool)
    return (lat >= region.lat[0] - EDGE) & (lat <= region.lat[1] + EDGE)


def _inside_lon(lon: np.ndarray, region: Region | None) -> np.ndarray:
    if region is None:
        return np.ones(len(lon), dtype=bool)
    return (lon - region.lon[0] + EDGE) % 360 <= _width(region) + 2 * EDGE


def _outside(grids: Mapping[str, Places], region: Region | None) -> InputError:
    name, places = next(iter(grids.items()))
    box = f"lat {list(region.lat)}, lon {list(region.lon)}" if region else ""
    return InputError(
        f"no place lies in the region {box}: {name} has {places.describe()}. Widen or move `region`."
    )


def _different(grids: Mapping[str, Places], region: Region | None, files: Mapping[str, int]) -> InputError:
    """Name a file that does not fit the grid that most files have."""
    kinds = {name: (places.dims, places.shape) for name, places in grids.items()}
    alike: Counter[tuple] = Counter()
    for name, kind in kinds.items():
        alike[kind] += files[name]
    usual, *others = sorted(grids, key=lambda name: (-alike[kinds[name]], -files[name]))
    odd = others[-1]
    for name in reversed(others):
        try:
            _joined({usual: grids[usual], name: grids[name]}, region)
        except DifferentGrids:
            odd = name
            break
        except InputError:  # these two lie outside the region
            continue
    like = f", like {files[usual] - 1:,} more," if files[usual] > 1 else ""
    return InputError(
        f"the files are on different grids: {odd} has {grids[odd].describe()}, but {usual}{like} has "
        f"{grids[usual].describe()}. Narrow `path`, or make a dataset of each grid."
    )
