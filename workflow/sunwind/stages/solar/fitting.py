"""Lays out the plants: one at every place of the weather, or farm by farm."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.core.units import KW_A_MW
from sunwind.stages.common.plants.farms import locate, unused_columns, weather_coordinates
from sunwind.stages.solar.farms import COLUMNS, column_values, farms_table, unstated_unit
from sunwind.stages.solar.weather import Variables, radiation_of
from sunwind.store.notes import warn

KEYS = ("capacity_mw", "tracking", "tilt", "azimuth", "dc_ac_ratio", "temperature_coefficient", "albedo")
LAID_OUT = {
    "capacity": ("rated DC power of the modules", "kW"),
    "tracking": ("1 for a single axis, and 0 for fixed modules", "1"),
    "tilt": ("tilt of the modules, or of a tracker's axis", "degree"),
    "azimuth": ("direction that the modules or a tracker's axis face, clockwise from north", "degree"),
    "dc_ac_ratio": ("rated DC power over the AC limit", "1"),
    "temperature_coefficient": ("change in DC power with the modules' temperature", "K-1"),
    "albedo": ("albedo of the ground", "1"),
}
TROPIC = 23.44  # degrees
STEEP = 10  # degrees of tilt from which the azimuth matters


def fit(weather: Variables, keys: Mapping[str, Any], farms: str | None = None) -> xr.Dataset:
    """The design of each plant. `keys` has a value or None for each of KEYS, and `api.fit` describes them."""
    grid = places_of(radiation_of(weather))
    places = grid
    given = {**keys, "tracking": keys["tracking"] == "single_axis"}
    design = {key: np.array(given[key], dtype=float) for key in KEYS}
    coords = {}
    notes: list[str] = []
    if farms:
        table = farms_table(farms)
        places, cells = locate(table, COLUMNS, grid, "weather")
        coords = weather_coordinates("weather", grid, cells)
        design = {key: _filled(column_values(table, key), default) for key, default in design.items()}
        notes += [*unused_columns(table, COLUMNS), *unstated_unit(table), *_odd_trackers(design)]
    design["capacity"] = design["capacity_mw"] * KW_A_MW
    design["tilt"] = _filled(design["tilt"], np.where(design["tracking"], 0, usual_tilt(places.lat)))
    equator = np.where(places.lat < 0, 0.0, 180.0)
    design["azimuth"] = _filled(design["azimuth"], equator)
    poleward = np.cos(np.radians(design["azimuth"] - equator)) < -0.5
    if count := np.count_nonzero(poleward & (design["tilt"] > STEEP) & (np.abs(places.lat) > TROPIC)):
        notes.append(
            f"{count:,} plant(s) face away from the equator. An `azimuth` of 180 is south and 0 is north, in both "
            "hemispheres. If that is not meant, leave it out."
        )
    state = xr.Dataset(coords={**places.coords, **coords})
    for name, (meaning, units) in LAID_OUT.items():
        values = np.broadcast_to(design[name], places.size).reshape(places.shape).copy()
        state[name] = xr.Variable(places.dims, values, {"long_name": meaning, "units": units})
    for note in notes:
        warn(state, note)
    return state


def usual_tilt(lat: np.ndarray) -> np.ndarray:
    """The tilt that catches most in a year, in degrees: Jacobson and Jadhav's (2018) northern fit, mirrored."""
    return np.polyval([0.000080509, -0.014404, 1.2011, 1.3793], np.abs(lat))


def _odd_trackers(design: Mapping[str, np.ndarray]) -> list[str]:
    """A tilt that is meant for fixed modules, or a tracker's largest turn, would else tilt its axis unnoticed."""
    across = np.abs(np.sin(np.radians(design["azimuth"]))) > 0.5
    if not (count := np.count_nonzero((design["tracking"] > 0) & ((design["tilt"] > STEEP) | across))):
        return []
    return [
        f"{count:,} tracker(s) have an axis that is tilted or far from north-south, since `tilt` and `azimuth` "
        "describe it, and the task's keys fill blank cells. For the usual tracker, give those farms a `tilt` of 0 "
        "and an `azimuth` of 180."
    ]


def _filled(values: np.ndarray, default: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), default, values)
