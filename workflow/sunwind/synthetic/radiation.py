"""Synthetic shortwave and longwave radiation."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of, with_leap_day
from sunwind.core.geometry.places import Places
from sunwind.numerics.solar import insolation_climatology
from sunwind.synthetic.weather import Mixture, Weather, labelled


def shortwave(
    weather: Weather | Mixture, time: xr.DataArray, places: Places, clearer: float = 0.0, spread: float = 1.2
) -> xr.DataArray:
    """The clearness is a logistic function of the weather, between 0.05 and 0.78. `clearer` shifts it."""
    anomaly = weather.at(places, len(time))
    clearness = 0.05 + 0.73 / (1 + np.exp(-clearer - spread * anomaly))
    insolation = with_leap_day(insolation_climatology(places.lat)).astype(np.float32)
    return labelled(clearness * insolation[days_of(time).slot], "rsds", time, places)


def longwave(
    weather: Weather | Mixture, time: xr.DataArray, places: Places, warmer: float = 0.0, spread: float = 25.0
) -> xr.DataArray:
    """An annual wave, with weather that is skewed towards clear, cold days. All in W m-2."""
    anomaly = weather.at(places, len(time))
    season = -np.cos(2 * np.pi * (days_of(time).fraction_of_year - 0.06)).astype(np.float32)[:, None]
    climate = (340 + warmer - 0.7 * np.abs(places.lat)).astype(np.float32)
    cycle = season * (0.8 * places.lat).astype(np.float32)
    return labelled(climate + cycle - spread * (anomaly + 0.08 * (anomaly**2 - 1)), "rlds", time, places)
