"""A fit's plants in one period's weather, tile by tile."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.numerics.sun import top_of_atmosphere
from sunwind.stages.common.plants.farms import weather_places
from sunwind.stages.common.preparing import utc_offset_of
from sunwind.stages.solar.kernels.chain import Design, optics
from sunwind.stages.solar.kernels.days import of_days
from sunwind.stages.solar.kernels.hours import of_hours
from sunwind.stages.solar.kernels.typical_day import WIND_CYCLE, afternoon, hourly_warming, typical_sky
from sunwind.stages.solar.weather import ASSUMED, PARTS, Variables, Weather
from sunwind.store.tiles import even_cuts

Values = dict[str, np.ndarray]  # (cell, time), by variable
NO_CELLS = np.empty((0, 0), np.float32)


class Yield(NamedTuple):
    """What the plants of some cells make, as (cell, time)."""

    power: np.ndarray  # kW, AC
    irradiance: np.ndarray  # W m-2, in the plane
    clipped: np.ndarray  # kW
    unlit: np.ndarray  # by cell: the sum of the radiation that the sun's position does not allow


class Plant:
    """Reads the weather of a fit's plants, and turns it into their power."""

    def __init__(self, fit: xr.Dataset, variables: Variables, losses: float) -> None:
        self.places = places_of(fit)
        self.weather = Weather(variables, weather_places("weather", fit))
        self.steps = self.weather.steps
        # The weather and the results of a tile are in memory together, so tiles are half the usual size.
        self.cuts = even_cuts(self.places.shape, 2 * self.steps.time.size)

        def flat(name: str) -> np.ndarray:
            return np.array(fit[name].transpose(*self.places.dims).values, dtype=float).ravel()

        self.design = Design(
            lat=np.radians(self.places.lat, dtype=float),
            lon=np.radians(self.places.lon, dtype=float),
            capacity=flat("capacity"),
            tilt=np.radians(flat("tilt")),
            azimuth=np.radians(flat("azimuth")),
            tracks=flat("tracking") > 0,
            dc_ac_ratio=flat("dc_ac_ratio"),
            temperature_coefficient=flat("temperature_coefficient"),
            albedo=flat("albedo"),
            losses=np.full(self.places.size, losses, dtype=float),
        )

    def read(self, cells: np.ndarray, member: Hashable | None = None) -> Values:
        """The weather of some cells. Beside hourly radiation, daily means get a typical day's cycle."""
        weather = self.weather
        parts = PARTS if weather.arrays.keys() & PARTS else ()
        values = {name: weather.read(name, cells, member) for name in ("rsds", *ASSUMED, *parts)}
        if self.steps.hourly and any(map(weather.is_daily, ASSUMED)):
            for n, cell in enumerate(cells):
                lat, lon = self.design.lat[cell], self.design.lon[cell]
                if weather.is_daily("tas"):
                    days = weather.local_days(utc_offset_of(weather.arrays["tas"]) or 0)
                    values["tas"][n] += hourly_warming(weather.sun, lat, lon, values["rsds"][n], days)
                if weather.is_daily("sfcWind"):
                    values["sfcWind"][n] *= 1 + WIND_CYCLE * afternoon(weather.sun, lon)
        return values

    def top_of_atmosphere(self, cell: int) -> np.ndarray:
        """Each step's mean radiation on a level surface above the air, in W m-2."""
        sun = self.weather.sun
        lat = self.design.lat[cell]
        if self.steps.hourly:
            return top_of_atmosphere(sun, np.degrees(lat), np.degrees(self.design.lon[cell]))
        steady = np.sin(lat) * sun.sin_declination
        swing = np.cos(lat) * sun.cos_declination
        sunset = np.arccos(np.clip(-steady / swing, -1, 1))
        return sun.irradiance * (steady * sunset + swing * np.sin(sunset)) / np.pi

    def run(self, cells: np.ndarray, values: Values) -> Yield:
        """What the plants of these cells make of the weather that `read` gave."""
        design = Design(*(column[cells] for column in self.design))
        main = values["rsds"], values["tas"], values["sfcWind"]
        if self.steps.hourly:
            parts = (values.get(name, NO_CELLS) for name in PARTS)
            return Yield(*of_hours(self.weather.sun, design, optics(), *main, *parts))
        cycles = self.weather.is_daily("tas"), self.weather.is_daily("sfcWind")
        return Yield(*of_days(self.weather.sun, design, optics(), typical_sky(), *main, cycles))
