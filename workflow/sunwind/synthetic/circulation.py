"""Synthetic pressure, and sunshine that follows it."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places, regular_grid
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Mixture, Weather, labelled


def pressure(seed: int, time: xr.DataArray, grid: Places) -> xr.DataArray:
    return labelled(101_300 + 900 * _systems(seed).at(grid, len(time)).astype(float), "psl", time, grid)


def pressure_and_sun(seed: int, time: xr.DataArray, sites: Places) -> tuple[xr.DataArray, xr.DataArray]:
    """Pressure on a grid round the sites explains half of the variance of their clouds."""
    lat, lon = np.round(sites.lat.mean()), np.round(sites.lon.mean())
    grid = regular_grid(lat + np.arange(-7.5, 8, 2.5), lon + np.arange(-10, 11, 2.5))
    return pressure(seed, time, grid), shortwave(
        Mixture(_systems(seed), Weather(1000 + seed, 300, 0.2), 0.5), time, sites
    )


def _systems(seed: int) -> Weather:
    return Weather(2000 + seed, range_km=3000, lag_one=0.7)
