"""Synthetic radiation, wind and temperature that follow one circulation, with years that differ."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.temperature import air_temperature
from sunwind.synthetic.weather import Weather
from sunwind.synthetic.wind import wind_speed

TYPES = np.array(["low", "trough", "ridge", "high"])
QUARTILES = (-0.674, 0, 0.674)


@dataclass(frozen=True)
class _Field(Weather):
    """Weather that is a given field."""

    field: np.ndarray | None = None

    def at(self, places: Places, days: int) -> np.ndarray:
        return np.asarray(self.field)


def types_and_weather(
    seed: int, time: xr.DataArray, sites: Places, yearly_share: float = 0.02, shape: float = 2.2
) -> tuple[xr.DataArray, xr.Dataset]:
    """Four types of pressure, and weather in which highs are bright and calm, and dull days windy within a type too.

    Each calendar year has its own level of each variable, with `yearly_share` of the daily variance. `shape` is the
    wind's, as a Weibull distribution.
    """
    pressure = Weather(seed, range_km=3000, lag_one=0.7).at(sites, len(time))
    front, cloud, gust, air = (
        Weather(seed + 1000 * (n + 1), range_km=600, lag_one=memory).at(sites, len(time))
        for n, memory in enumerate((0.3, 0.2, 0.45, 0.8))
    )
    year = time.dt.year.values - int(time.dt.year[0])
    levels = np.random.default_rng([seed, 1]).standard_normal((3, year[-1] + 1, 1))[:, year]
    daily = (
        0.6 * pressure - 0.4 * front + 0.69 * cloud,
        -0.5 * pressure + 0.4 * front + 0.77 * gust,
        0.3 * pressure + 0.95 * air,
    )
    sun, wind, warmth = (
        _Field(seed, field=np.sqrt(1 - yearly_share) * days + np.sqrt(yearly_share) * years)
        for days, years in zip(daily, levels, strict=True)
    )
    arrays = (
        shortwave(sun, time, sites),
        wind_speed(wind, time, sites, shape=shape),
        air_temperature(warmth, time, sites),
    )
    types = xr.DataArray(
        TYPES[np.digitize(pressure.mean(axis=1), QUARTILES)], {"time": time.values}, name="type"
    )
    return types, xr.Dataset({array.name: array for array in arrays})
