"""Synthetic hourly radiation and temperature."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.core.hours import hourly_axis, solar_dates
from sunwind.numerics.sun import ephemeris, top_of_atmosphere
from sunwind.synthetic.temperature import air_temperature
from sunwind.synthetic.weather import Mixture, Weather, labelled

WARMEST_HOUR = 14.5  # in solar time


def hourly_weather(seed: int, dates: xr.DataArray, places: Places) -> tuple[xr.DataArray, xr.DataArray]:
    """`rsds` and `tas` for each hour of the dates, stamped at its start. Clouds pass, and clear afternoons are warm."""
    hour = np.arange(24.0 * len(dates))
    time = hourly_axis(dates.values[0], 0, len(hour))
    sun = ephemeris(solar_dates(dates), hour)
    top = np.transpose([top_of_atmosphere(sun, *at) for at in zip(places.lat, places.lon, strict=True)])
    sky = Mixture(Weather(seed, lag_one=0.97), Weather(seed + 1, 60, lag_one=0.5), share=0.8).at(
        places, len(hour)
    )
    clearness = 0.05 + 0.73 / (1 + np.exp(-1.5 * sky))
    days = air_temperature(Weather(seed + 2, lag_one=0.7), dates, places).values.reshape(len(dates), -1)
    noons = 24 * np.arange(len(dates)) + 11.5
    slow = np.transpose([np.interp(hour, noons, series) for series in days.T])
    cycle = np.cos(2 * np.pi * (hour[:, None] + 0.5 + places.lon / 15 - WARMEST_HOUR) / 24)
    warmth = labelled(slow + (1 + 5 * clearness) * cycle, "tas", time, places).assign_attrs(units="K")
    return labelled(clearness * top, "rsds", time, places), warmth
