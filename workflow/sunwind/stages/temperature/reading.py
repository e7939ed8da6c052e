"""Reads temperatures in kelvin, whatever units each dataset came in."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.core.kelvin import scale_of, to_kelvin
from sunwind.stages.temperature.kernels.temperatures import Temperatures
from sunwind.store.series import SeriesReader


class KelvinReader(SeriesReader):
    """`role` is the key or the argument that messages name."""

    def __init__(self, data: xr.DataArray, role: str, on: Places | None = None) -> None:
        super().__init__(data, f"dataset under `{role}`", on)
        self.role = role
        self.scale = scale_of(data.attrs.get("units"), role)

    def temperatures(self, cells: np.ndarray, years: tuple[int, int] | None = None) -> Temperatures:
        """Read some cells from the first year to the last, and refuse values that no air has. Cell -1 is missing."""
        rows = self.rows(years)
        days = self.days[rows]
        values = np.full((len(days), len(cells)), np.nan, dtype=np.float32)
        if (known := cells >= 0).any():
            columns = slice(None) if known.all() else known
            values[:, columns] = to_kelvin(self.read(cells[known], rows), self.scale, self.role)
        return Temperatures(values, days)
