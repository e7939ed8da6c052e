"""Regions as services need them: never between the cells, and never across the date line."""

import math
from itertools import pairwise

import numpy as np

from sunwind.core.keys import Region

ROUNDING = 1e-9  # degrees: an error of arithmetic must not cost a column of tiles

Span = tuple[float, float]


def west_and_east(region: Region) -> Span:
    """West in -180..180, and east up to a turn further."""
    west, east = region.lon
    if east - west >= 360:
        return -180, 180
    start = (west + 180) % 360 - 180
    return start, start + (east - west) % 360


def widened(region: Region, margin: float) -> Region:
    if not margin:
        return region
    west, east = west_and_east(region)
    turn = 360 if east + margin > 360 else 0
    lon = (-180, 180) if east - west + 2 * margin >= 360 else (west - margin - turn, east + margin - turn)
    return Region(lat=(max(region.lat[0] - margin, -90), min(region.lat[1] + margin, 90)), lon=lon)


def reaching(region: Region, lat: np.ndarray, lon: np.ndarray, notes: list[str]) -> Region:
    """The region, moved to the nearest row or column of a grid where it lies between two of them."""
    spans = {}
    for name, axis, (low, high) in (("lat", lat, region.lat), ("lon", lon, west_and_east(region))):
        distance = np.abs((axis - (low + high) / 2 + 180) % 360 - 180)
        step = np.median(np.abs(np.diff(axis))) if len(axis) > 1 else 1.0
        if (high - low) / 2 + 1e-5 < distance.min() <= step:
            spans[name] = (float(axis[distance.argmin()]),) * 2
    if spans:
        nearest = ", ".join(f"{name} {span[0]:g}" for name, span in spans.items())
        notes.append(f"No cell centre lies in the region, so the nearest is used: {nearest}.")
    return region.model_copy(update=spans)


def longitude_spans(region: Region) -> list[Span]:
    """One span within -180..180, or two."""
    west, east = west_and_east(region)
    return [(west, min(east, 180.0))] if east <= 180 + ROUNDING else [(west, 180), (-180, east - 360)]


def even_parts(span: Span, limit: int, least: int, most: int) -> list[tuple[int, int]]:
    """Parts of `least` to `most` whole degrees, within +-`limit`, that cover the span."""
    low = min(math.floor(span[0] + ROUNDING), limit - least)
    high = max(math.ceil(span[1] - ROUNDING), low + least)
    count = math.ceil((high - low) / most)
    return list(pairwise(low + (high - low) * part // count for part in range(count + 1)))
