"""Means over time and space of stores too large to load."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.calendars import days_of
from sunwind.geometry.matching import match_places
from sunwind.geometry.places import Places, area_weights, places_of
from sunwind.tiles import Output, Tile, cells_of, map_tiles, read_cells


class TimeMean(NamedTuple):
    """One value for each cell."""

    mean: np.ndarray
    days: np.ndarray  # with a value, in all years


def time_mean(data: xr.DataArray, on: Places, years: tuple[int, int] | None = None) -> TimeMean:
    """The mean over `years`, or over all, at the places `on`, which the data must have."""
    places = places_of(data)
    order = match_places(on, among=places)
    chosen = slice(None) if years is None else days_of(data["time"]).within(years)

    def average(tile: Tile) -> dict[str, np.ndarray]:
        values = read_cells(data, places, order[cells_of(tile, on.shape)])
        present = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            mean = values[chosen].sum(axis=0, where=present[chosen], dtype=np.float64) / present[chosen].sum(
                axis=0
            )
        return {"mean": mean, "count": present.sum(axis=0)}

    result = map_tiles(average, on, {"mean": Output({}, np.float64), "count": Output({}, np.int64)}).compute()
    return TimeMean(result["mean"].values.ravel(), result["count"].values.ravel())


def area_mean(field: np.ndarray, places: Places, where: np.ndarray | bool = True) -> float:
    """Of the cells that have a value; NaN if none has."""
    present = np.isfinite(field.ravel()) & where
    return (
        float(np.average(field.ravel()[present], weights=area_weights(places)[present]))
        if present.any()
        else np.nan
    )
