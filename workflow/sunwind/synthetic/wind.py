"""Synthetic wind speed."""

import numpy as np
import xarray as xr
from scipy.special import gamma, log_ndtr

from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import Places
from sunwind.synthetic.weather import Weather, labelled


def wind_speed(
    weather: Weather, time: xr.DataArray, places: Places, mean: float = 5.0, shape: float | np.ndarray = 2.2
) -> xr.DataArray:
    """Weibull at 10 m, 15 % stronger in January than over the year. `shape` may differ by place."""
    unit = (-log_ndtr(-weather.at(places, len(time)))) ** (1 / shape) / gamma(1 + 1 / shape)
    season = 1 + 0.15 * np.cos(2 * np.pi * days_of(time).fraction_of_year)[:, None]
    speed = labelled(mean * season * unit, "sfcWind", time, places)
    return speed.assign_coords(height=((), 10.0, {"standard_name": "height", "units": "m", "positive": "up"}))
