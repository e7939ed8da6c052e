"""Radiation as clearness: its share of the insolation at the top of the atmosphere."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, with_leap_day
from sunwind.numerics.solar import insolation_climatology
from sunwind.store.series import SeriesReader

DIM = 5.0  # W m-2 of insolation; below it clearness is a ratio of two errors


class Clearness(NamedTuple):
    values: np.ndarray  # (time, site), from 0 to 1; NaN in gaps and in the polar night
    days: Days

    def on(self, chosen: np.ndarray) -> "Clearness":
        return Clearness(self.values[chosen], self.days[chosen])


def top_of_atmosphere(days: Days, lat: np.ndarray) -> np.ndarray:
    """The insolation at the top of the atmosphere as (time, site), in W m-2."""
    return with_leap_day(insolation_climatology(lat))[days.slot]


def clearness_of(radiation: np.ndarray, days: Days, lat: np.ndarray) -> np.ndarray:
    top = top_of_atmosphere(days, lat)
    return np.clip(radiation / np.where(top >= DIM, top, np.nan), 0, 1)


def clipping_warnings(records: xr.DataArray, cells: np.ndarray) -> list[str]:
    """A warning that counts the values whose clearness is cut to the range from 0 to 1."""
    reader = SeriesReader(records, "reference")
    top = top_of_atmosphere(reader.days, reader.places.lat[cells])
    values = reader.read(cells)
    if not (count := (((values < 0) | (values > top)) & (top >= DIM)).sum()):
        return []
    return [
        f"{count:,} value(s) of the reference are negative or exceed the top of the atmosphere, and count as that "
        "limit. If they are many, check the units and the latitudes."
    ]


def read_clearness(reader: SeriesReader, cells: np.ndarray) -> Clearness:
    """Read some cells of daily radiation as clearness."""
    lat = reader.places.lat[reader.own_cells(cells)]
    return Clearness(clearness_of(reader.read(cells), reader.days, lat), reader.days)
