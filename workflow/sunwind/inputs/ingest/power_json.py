"""NASA POWER's JSON, for files as issued and for the service's replies."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

FILL = -999.0
# What JSON of another shape raises here.
MISSHAPEN = (KeyError, IndexError, TypeError, ValueError, AttributeError)


class Cell(NamedTuple):
    lat: float
    lon: float
    dates: list[str]
    values: np.ndarray


def cells(reply: dict[str, Any], parameter: str) -> Iterator[Cell]:
    """A point, or each cell of a region. Fill is NaN, and a parameter that was left out has no dates."""
    fill = float(reply["header"].get("fill_value", FILL))
    for feature in reply.get("features", [reply]):
        series = feature["properties"]["parameter"].get(parameter) or {}
        lon, lat = map(float, feature["geometry"]["coordinates"][:2])
        values = np.array(list(series.values()), dtype=np.float64)
        yield Cell(lat, lon, list(series), np.where(values == fill, np.nan, values))


def time_standard(reply: dict[str, Any], default: str = "LST") -> str:
    return str(reply["header"].get("time_standard") or default).upper()


def messages(reply: dict[str, Any]) -> str:
    return " ".join(map(str, reply.get("messages") or ()))[:500]
