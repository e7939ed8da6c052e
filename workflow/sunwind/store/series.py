"""The one way in which stages read the cells of a daily series."""

import numpy as np
import xarray as xr

from sunwind.core.caching import cached
from sunwind.core.calendars import Days, days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, single_series
from sunwind.store.tiles import read_cells

SAME_REGION = "Give both the same `region`, or regrid it first."


class SeriesReader:
    """Reads a series with one value a day and place, whatever the order of its places.

    `role` names the series in messages. With `on`, the series must have all those places, and cells are asked for by
    their numbers there; `mend` ends the refusal if it lacks some.
    """

    def __init__(
        self, data: xr.DataArray, role: str, on: Places | None = None, mend: str = SAME_REGION
    ) -> None:
        self.data = data
        self.places = single_series(data, role)
        self.order = None if on is None else match_places(on, among=self.places)
        if on is not None and self.order is not None and (self.order < 0).any():
            raise InputError(f"the {role} has {self.places.describe()}, but needs {on.describe()}. {mend}")

    @cached
    def days(self) -> Days:
        return days_of(self.data["time"])

    def rows(self, years: tuple[int, int] | None) -> slice:
        """The days from the first year to the last, or all."""
        if years is None:
            return slice(None)
        return slice(*np.searchsorted(self.days.year, [years[0], years[1] + 1]))

    def own_cells(self, cells: np.ndarray) -> np.ndarray:
        """The series' own numbers for these cells."""
        return cells if self.order is None else self.order[cells]

    def read(
        self, cells: np.ndarray, rows: slice = slice(None), companion: xr.DataArray | None = None
    ) -> np.ndarray:
        """The values as (..., time, cell), or those of a `companion` such as the series' standard deviation.

        They have single precision, as in every store, so the type of the input changes no result. An infinite
        value counts as missing.
        """
        data = self.data if companion is None else companion
        data = data.isel(time=rows).transpose(..., "time", *self.places.dims)
        values = read_cells(data, self.places, self.own_cells(cells)).astype(np.float32, copy=False)
        infinite = np.isinf(values)
        return np.where(infinite, np.nan, values) if infinite.any() else values
