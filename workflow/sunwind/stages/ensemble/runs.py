"""One run of one model, and the annual means of its cells."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.core.kelvin import scale_of, to_kelvin
from sunwind.core.variables import VARIABLES
from sunwind.stages.ensemble.kernels.annual import annual_means
from sunwind.store import provenance
from sunwind.store.series import SeriesReader


def has_places(data: xr.DataArray | xr.Dataset) -> bool:
    return "lat" in data.coords and bool(data["lat"].dims)


def at_one_place(data: xr.DataArray) -> xr.DataArray:
    """Data without places, such as a portfolio's power, is read as one site."""
    if has_places(data):
        return data
    data = data.drop_vars(["site", "lat", "lon"], errors="ignore").expand_dims(site=["total"], axis=-1)
    return data.assign_coords(lat=("site", [0.0]), lon=("site", [0.0]))


def is_temperature(units: str) -> bool:
    """Whether these are the units of one, of which a change in % would depend on the scale."""
    try:
        scale_of(units)
    except InputError:
        return False
    return True


class Run:
    """A daily series, which may have members. `called` names it in messages."""

    def __init__(self, data: xr.DataArray, called: str, placed: bool | None = None) -> None:
        self.called = called
        self.placed = has_places(data) if placed is None else placed
        self.variable = str(data.name)
        self.scale = scale_of(data.attrs.get("units"), called.strip("'`")) if self.variable == "tas" else None
        # A known variable was checked for its units, which may be spelt in several ways.
        known = VARIABLES[self.variable].units if self.variable in VARIABLES else data.attrs.get("units", "")
        self.units = "K" if self.scale else known
        self.cautions = provenance.cautions_of(data)
        self.days = days_of(data["time"])
        self.years = np.unique(self.days.year)
        # The dates of a hundred long runs would fill the memory.
        data = at_one_place(data.drop_vars("time"))
        self.places = places_of(data)
        self.reference_years = provenance.by_place(data, "reference_years")
        self.members = data.sizes.get("member", 1)
        self._data = data
        if others := set(data.dims) - {"time", "member", *self.places.dims}:
            raise InputError(
                f"{called} has the dimension '{others.pop()}', but one series at each place is needed here. "
                "Choose one with its dataset's `select` or `height`."
            )

    def annual(self, cells: np.ndarray) -> np.ndarray:
        """The means of the complete years as (member, year, cell)."""
        annual = np.empty((self.members, len(self.years), len(cells)), np.float32)
        for member in range(self.members):
            series = self._data.isel(member=member, missing_dims="ignore")
            values = SeriesReader(series, self.called).read(cells)
            means = annual_means(values, self.days)
            if self.scale:
                role = self.called.strip("'`")
                # A marker of gaps shows in the extreme days, and may not in a mean.
                to_kelvin(
                    np.array([np.fmin.reduce(values, None), np.fmax.reduce(values, None)]), self.scale, role
                )
                means = to_kelvin(means, self.scale, role)
            annual[member] = means
        return annual
