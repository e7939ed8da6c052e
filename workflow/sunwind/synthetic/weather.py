"""Synthetic weather that can be sampled at any places, so that different grids can share it."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places, cartesian
from sunwind.core.variables import VARIABLES, cf_attributes

WAVES = 150


def daily_axis(first: int, last: int, calendar: str = "standard") -> xr.DataArray:
    days = xr.date_range(f"{first}-01-01", f"{last + 1}-01-01", calendar=calendar, inclusive="left")
    return xr.DataArray(days, dims="time", name="time")


@dataclass(frozen=True)
class Weather:
    """A standard normal field, with correlation near exp(-distance / range) and AR(1) in time."""

    seed: int
    range_km: float = 400.0
    lag_one: float = 0.35

    def at(self, places: Places, days: int) -> np.ndarray:
        """(time, cell), as a sum of random waves. Cauchy wave numbers give the exponential correlation."""
        random = np.random.default_rng(self.seed)
        numbers = random.normal(size=(3, WAVES)) / np.abs(random.normal(size=WAVES)) / self.range_km
        phase = cartesian(places.lat, places.lon) @ numbers
        amplitudes = random.standard_normal((days, 2 * WAVES), dtype=np.float32)
        amplitudes[1:] *= np.float32(np.sqrt(1 - self.lag_one**2))
        for day in range(1, days):
            amplitudes[day] += self.lag_one * amplitudes[day - 1]
        waves = np.concatenate([np.cos(phase), np.sin(phase)], axis=1).T / np.sqrt(WAVES)
        return amplitudes @ waves.astype(np.float32)


@dataclass(frozen=True)
class Mixture:
    """Weather that has `share` of its variance in common with others."""

    common: Weather
    own: Weather
    share: float

    def at(self, places: Places, days: int) -> np.ndarray:
        return self.share**0.5 * self.common.at(places, days) + (1 - self.share) ** 0.5 * self.own.at(
            places, days
        )


def labelled(values: np.ndarray, variable: str, time: xr.DataArray, places: Places) -> xr.DataArray:
    attributes = cf_attributes(variable) if variable in VARIABLES else {}
    return xr.DataArray(
        values.astype(np.float32, copy=False).reshape(len(time), *places.shape),
        dims=("time", *places.dims),
        coords={"time": time.values, **places.coords},
        name=variable,
        attrs={**attributes, "comment": "Synthetic data, made by sunwind."},
    )
