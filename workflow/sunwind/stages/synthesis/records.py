"""Daily records as arrays. Radiation is held as clearness: its share of the insolation above the atmosphere."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, with_leap_day
from sunwind.numerics.solar import insolation_climatology
from sunwind.store.series import SeriesReader

DIM = 5.0  # W m-2 of insolation; below it clearness is a ratio of two errors
NOUNS = {"rsds": "clearness", "sfcWind": "wind speed", "tas": "temperature"}  # of what a record holds


class Record(NamedTuple):
    values: np.ndarray  # (time, series); NaN in gaps
    days: Days

    def on(self, chosen: np.ndarray) -> "Record":
        return Record(self.values[chosen], self.days[chosen])

    def of(self, series: np.ndarray) -> "Record":
        return Record(self.values[:, series], self.days)


Clearness = Record  # of radiation alone: from 0 to 1, and NaN in the polar night too


class Layout(NamedTuple):
    """What each series of a record is."""

    variable: np.ndarray
    cell: np.ndarray
    lat: np.ndarray

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.variable.tolist()))

    def of(self, series: np.ndarray) -> "Layout":
        return Layout(self.variable[series], self.cell[series], self.lat[series])

    def scale(self, days: Days) -> np.ndarray:
        """The (time, series) factors that turn clearness into radiation, and leave the other variables as they are."""
        return np.where(self.variable == "rsds", top_of_atmosphere(days, self.lat), 1)


def key_of(variable: str, figure: str) -> str:
    """The name of one variable's figure. Those of radiation bear no prefix."""
    return figure if variable == "rsds" else f"{variable}_{figure}"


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
