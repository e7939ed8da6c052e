"""Daily mean insolation at the top of the atmosphere (Lange 2018, Appendix B)."""

import numpy as np

from sunwind.core.calendars import FEBRUARY_28, YEAR_LENGTH

SOLAR_CONSTANT = 1360.8  # W m-2
ECCENTRICITY = 0.0167086
TURN = 2 * np.pi / 365.25  # of the Earth about the sun, a day
LOWEST_DECLINATION = np.deg2rad(-23.4392811)
# Below this insolation (W m-2), light scattered from lower latitudes can exceed it at the ground.
TWILIGHT = 50.0


def declination(day: np.ndarray) -> np.ndarray:
    """Of the sun, in radians. `day` counts from 1 January of a four-year cycle."""
    return np.arcsin(np.cos(TURN * (day + 10) + _anomaly(day)) * np.sin(LOWEST_DECLINATION))


def _anomaly(day: np.ndarray) -> np.ndarray:
    return 2 * ECCENTRICITY * np.sin(TURN * (day - 2))


def insolation(day: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Eqs. B1 to B4 as (day, place), in W m-2. `day` counts from 1 January of a four-year cycle."""
    irradiance = SOLAR_CONSTANT * (1 + ECCENTRICITY * np.cos(TURN * (day - 2) + _anomaly(day))) ** 2
    delta = declination(day)[:, None]
    phi = np.deg2rad(lat)
    sunrise = np.arccos(np.clip(-np.tan(phi) * np.tan(delta), -1, 1))
    height = sunrise * np.sin(phi) * np.sin(delta) + np.sin(sunrise) * np.cos(phi) * np.cos(delta)
    return np.maximum(irradiance[:, None] / np.pi * height, 0)


def insolation_climatology(lat: np.ndarray) -> np.ndarray:
    """(365, place): each calendar day's mean over the four years of a cycle and the four leap positions."""
    latitudes, place = np.unique(np.asarray(lat, dtype=np.float64), return_inverse=True)
    cycle = insolation(np.arange(4 * YEAR_LENGTH + 1), latitudes)
    without_leap_day = [np.delete(cycle, leap * YEAR_LENGTH + FEBRUARY_28 + 1, axis=0) for leap in range(4)]
    return np.take(np.reshape(without_leap_day, (16, YEAR_LENGTH, -1)).mean(axis=0), place, axis=1)
