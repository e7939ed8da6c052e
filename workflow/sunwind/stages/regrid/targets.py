"""Resolves a task's `target` into places, for its jobs and for `sunwind check` alike."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from sunwind.core.errors import InputError
from sunwind.core.files import expand_paths
from sunwind.core.geometry.places import Places, edges, regular_grid
from sunwind.inputs.tables.sites import read_sites

MOST_CELLS = 50_000_000
FULL_CIRCLE_GAP = 10.0  # degrees; longitudes without such a gap go round the globe, or round a pole

Span = tuple[float, float]
Found = TypeVar("Found")  # places, or just their number where a study knows no more yet


def target_places(
    target: str | Mapping[str, Any], of_dataset: Callable[[str], Found], of_source: Callable[[], Places]
) -> Places | Found:
    """The places of a dataset, of a table of sites, or of a grid. Only the places that are needed are looked up."""
    if isinstance(target, str):
        return of_dataset(target)
    if target["sites"]:
        if len(tables := expand_paths([target["sites"]])) > 1:
            raise InputError(f"`target.sites` matches {len(tables)} files. Name one.")
        return read_sites(tables[0])
    region = target["region"]
    return grid_by_resolution(of_source(), target["resolution"], region and (region["lat"], region["lon"]))


def grid_by_resolution(source: Places, resolution: float, box: tuple[Span, Span] | None = None) -> Places:
    """Cells whose edges are multiples of `resolution`, with centres in `box` (lat, lon) or else in the source."""
    lat, lon = box or (_span(source, "lat"), _span(source, "lon"))
    west = lon[0]
    east = lon[1] + 360 * (lon[1] < lon[0])
    if east - west > 360 - 1e-6:
        west, east = -180, 180
    elif west >= 180:
        west, east = west - 360, east - 360
    if (lat[1] - lat[0]) * (east - west) / resolution**2 > MOST_CELLS:
        raise InputError(
            f"a `resolution` of {resolution:g} degrees gives over {MOST_CELLS:,} cells. Raise it, or add a `region`."
        )
    return regular_grid(
        _centres(max(lat[0], -90), min(lat[1], 90), resolution), _centres(west, east, resolution)
    )


def _span(source: Places, name: str) -> Span:
    if name == "lon" and not source.is_regular:
        return _shortest_arc(source.lon)
    values = edges(source.axis(name)) if source.is_regular else source.lat
    return float(values.min()), float(values.max())


def _shortest_arc(lon: np.ndarray) -> Span:
    """West and east of scattered longitudes: all but their widest gap, wherever the date line lies."""
    ordered = np.unique((lon + 180) % 360 - 180)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    if gaps.max() < FULL_CIRCLE_GAP:
        return -180.0, 180.0
    return float(ordered[gaps.argmax()]), float(ordered[gaps.argmax() - 1])


def _centres(low: float, high: float, step: float) -> np.ndarray:
    numbers = np.arange(np.ceil(low / step - 0.5 - 1e-6), np.floor(high / step - 0.5 + 1e-6) + 1)
    numbers = numbers if len(numbers) else np.floor([(low + high) / 2 / step])
    return np.round((numbers + 0.5) * step, 9)
