"""The days that a fit's stations offer to a place, and the features by which days are compared."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from sunwind.core.caching import cached
from sunwind.core.calendars import YEAR_LENGTH, days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import cartesian, places_of
from sunwind.numerics.sun import Ephemeris, ephemeris, top_of_atmosphere
from sunwind.stages.hourly.doubts import FROM_AFAR, crowding, far_places
from sunwind.stages.hourly.kernels.library import by_place, mean_clearness, shapes_of
from sunwind.stages.hourly.weather import DailyWeather
from sunwind.store.tiles import read_cells

LEAST_DAYS = 10  # whole days that a station needs in every month, or failing that in all
LEAST_SPEED = 0.5  # m s-1, added so that calm days have a logarithm and a ratio
# The wind has two features, and the tendency of the temperature only serves the join at midnight.
WEIGHTS = {"rsds": 2.0, "sfcWind": 1.0, "tas": 0.5}
TROPIC = 23.44


class Lender(NamedTuple):
    """Where a place takes its shapes of one variable from."""

    station: int
    start: int  # the station's UTC hour that has the solar time at which the place's days begin
    opposite: bool  # whether its seasons are those of the other hemisphere


class Offer(NamedTuple):
    """A lender's days."""

    shapes: np.ndarray  # (day, 25)
    means: np.ndarray  # NaN where the day is not whole; of radiation, the clearness


def features_of(variable: str, means: np.ndarray) -> np.ndarray:
    """(feature, day). The wind is taken against its own mean, as heights and exposures differ."""
    if variable == "rsds":
        return means[None]
    level = np.log(np.maximum(means, 0) + LEAST_SPEED) if variable == "sfcWind" else means
    tendency = np.full(len(level), np.nan, np.float32)
    tendency[1:-1] = level[2:] - level[:-2]
    if variable == "tas":
        return tendency[None]
    known = level[np.isfinite(level)]
    return np.stack([level - (known.mean() if len(known) else 0), tendency])


def standardised(variable: str, wanted: np.ndarray, offered: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The features of a place's daily means and of its lender's, as (day, feature) in the lender's deviations."""
    ours, theirs = features_of(variable, wanted), features_of(variable, offered)
    known = theirs.compress(np.isfinite(theirs).all(axis=0), axis=1)
    if known.shape[1] < 2:
        return ours.T * np.nan, theirs.T * np.nan
    mean = known.mean(axis=1, keepdims=True)
    deviation = known.std(axis=1, keepdims=True)
    weight = WEIGHTS[variable] / np.where(deviation > 0, deviation, np.inf)
    return ((ours - mean) * weight).T, ((theirs - mean) * weight).T


class Library:
    """A fit, read for the places of some daily weather."""

    def __init__(self, fit: xr.Dataset, daily: DailyWeather) -> None:
        self.fit = fit
        self.daily = daily
        self.variables = [name for name in fit.attrs["analogues"].split() if name in daily.arrays]
        self.places = places_of(fit)
        self.dates = fit["time"][::24]
        self.seasons = (days_of(self.dates).fraction_of_year * YEAR_LENGTH).astype(np.int64)
        self._thin: list[str] = []
        self._nearest = {name: self._nearest_stations(name) for name in self.variables}

    def doubts_at(self, cells: np.ndarray) -> list[str]:
        """The warnings for these cells, which go by the stations that really lend to them."""
        lenders = min((own[cells] for own in self._nearest.values()), key=lambda own: len(np.unique(own)))
        doubts = self._thin + crowding(lenders)
        if FROM_AFAR not in self.fit.attrs.get("warnings", ""):
            stations = cartesian(self.places.lat[lenders], self.places.lon[lenders])
            doubts += far_places(self.daily.position[cells], np.unique(stations, axis=0))
        return doubts

    @cached
    def sun(self) -> Ephemeris:
        """Of one year, which weighs the hours of every year well enough."""
        return ephemeris(np.arange(YEAR_LENGTH) - 0.5, np.arange(24.0 * YEAR_LENGTH))

    def lender(self, variable: str, cell: int) -> Lender:
        station = int(self._nearest[variable][cell])
        ahead = ((self.daily.places.lon[cell] - self.places.lon[station] + 180) % 360 - 180) / 15
        here, there = self.daily.places.lat[cell], self.places.lat[station]
        opposite = here * there < 0 and min(abs(here), abs(there)) > TROPIC / 2
        return Lender(station, self.daily.first_hour + round(ahead), bool(opposite))

    def seasons_at(self, lender: Lender) -> np.ndarray:
        """For each daily mean, the lender's day of the year that is in the same season."""
        return (self.daily.seasons + lender.opposite * (YEAR_LENGTH // 2)) % YEAR_LENGTH

    def offers(self, variable: str, lenders: list[Lender]) -> dict[Lender, Offer]:
        stations = np.unique([lender.station for lender in lenders])
        hours = by_place(read_cells(self.fit[f"{variable}_hours"], self.places, stations))
        offers = {}
        for lender in set(lenders):
            shapes = shapes_of(hours[np.searchsorted(stations, lender.station)], lender.start)
            offers[lender] = Offer(shapes, self._means(variable, lender, shapes[:, :24]))
        return offers

    def _means(self, variable: str, lender: Lender, shapes: np.ndarray) -> np.ndarray:
        if variable != "rsds":
            return np.einsum("dh->d", shapes) / 24
        top = top_of_atmosphere(self.sun, self.places.lat[lender.station], self.places.lon[lender.station])
        return mean_clearness(shapes, np.roll(top, -lender.start).reshape(-1, 24), self.seasons)

    def _nearest_stations(self, variable: str) -> np.ndarray:
        days = self.fit[f"{variable}_days"].transpose("month", *self.places.dims).values.reshape(12, -1)
        stations = np.flatnonzero(days.min(axis=0) >= LEAST_DAYS)
        if not len(stations):
            stations = np.flatnonzero(days.sum(axis=0) >= max(LEAST_DAYS, days.sum(axis=0).max() / 2))
            self._thin.append(
                f"No place of the reference has {LEAST_DAYS} whole days of {variable} in every month, so some "
                "seasons take their hours from others. Give it a year or more."
            )
        if not len(stations):
            raise InputError(
                f"no place of the reference has {LEAST_DAYS} whole days of {variable} in the training years. "
                "Widen `train`, or leave that variable out of the reference."
            )
        position = cartesian(self.places.lat[stations], self.places.lon[stations])
        return stations[KDTree(position).query(self.daily.position)[1]]
