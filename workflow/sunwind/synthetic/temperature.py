"""Synthetic air temperature."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import Places
from sunwind.synthetic.weather import Weather, labelled

COLDEST = 0.05  # the fraction of the year, in the north


def air_temperature(
    weather: Weather,
    time: xr.DataArray,
    places: Places,
    mean: float = 283.0,
    amplitude: float = 9.0,
    spread: float = 3.5,
) -> xr.DataArray:
    """In K, with an annual cycle of `amplitude`. Winter is the more changeable season, and has a cold tail."""
    winter = np.cos(2 * np.pi * (days_of(time).fraction_of_year - COLDEST))[:, None] * np.sign(places.lat)
    normal = weather.at(places, len(time))
    skewed = normal - 0.06 * winter * (normal**2 - 1)
    values = mean - amplitude * winter + spread * (1 + 0.2 * winter) * skewed
    return labelled(values, "tas", time, places).assign_attrs(units="K", standard_name="air_temperature")
