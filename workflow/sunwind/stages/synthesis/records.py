"""Radiation as clearness: its share of the insolation at the top of the atmosphere."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, days_of, with_leap_day
from sunwind.core.geometry.places import Places
from sunwind.numerics.solar import insolation_climatology
from sunwind.store.tiles import read_cells

DIM = 5.0  # W m-2 of insolation; below it clearness is a ratio of two errors


class Clearness(NamedTuple):
    values: np.ndarray  # (time, site), from 0 to 1; NaN in gaps and in the polar night
    days: Days

    def on(self, chosen: np.ndarray) -> "Clearness":
        return Clearness(self.values[chosen], self.days[chosen])


def top_of_atmosphere(days: Days, lat: np.ndarray) -> np.ndarray:
    """(time, site), in W m-2."""
    return with_leap_day(insolation_climatology(lat))[days.slot]


def clearness_of(radiation: np.ndarray, days: Days, lat: np.ndarray) -> np.ndarray:
    top = top_of_atmosphere(days, lat)
    return np.clip(radiation / np.where(top >= DIM, top, np.nan), 0, 1)


def clipping_warnings(records: xr.DataArray, places: Places, cells: np.ndarray) -> list[str]:
    """A warning that counts the values whose clearness is cut to the range from 0 to 1."""
    top = top_of_atmosphere(days_of(records["time"]), places.lat[cells])
    values = read_cells(records, places, cells)
    if not (count := (((values < 0) | (values > top)) & (top >= DIM)).sum()):
        return []
    return [
        f"{count:,} value(s) of the reference are negative or exceed the top of the atmosphere, and count as that "
        "limit. If they are many, check the units and the latitudes."
    ]


def read_clearness(data: xr.DataArray, places: Places, cells: np.ndarray) -> Clearness:
    days = days_of(data["time"])
    return Clearness(
        clearness_of(read_cells(data, places, cells).astype(np.float32), days, places.lat[cells]), days
    )
