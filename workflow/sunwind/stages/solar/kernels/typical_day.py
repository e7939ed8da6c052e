"""What the hours of a day are like, when only its means are known. Every constant is a published one."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.numerics.sun import HOUR_ANGLE, Ephemeris, top_of_atmosphere
from sunwind.stages.solar.kernels.chain import COSINES, optics

CLEARNESS_STEPS = 256
HEIGHT_STEPS = 128
CLEAREST_DAY = 0.9  # light beyond this share of that above the air is twilight or an error
HARGREAVES = 0.175  # K^-1/2: between FAO-56's 0.16 inland and 0.19 on coasts
WARMEST = np.pi / 4  # the hour angle of 15:00, when the wind is strongest too
WIND_CYCLE = 0.25  # the amplitude, as a share of the day's mean: HOMER's usual strength


class Sky(NamedTuple):
    """How a day's light is spread over its hours."""

    dimming: np.ndarray  # clearness over that with the sun at the zenith, by the sine of the sun's height
    levels: np.ndarray  # equally likely multiples of an hour's mean light, as (the day's clearness, level)


@cache
def typical_sky() -> Sky:
    """The dimming is that of Perez et al. (1990), and the levels have the deviation of Aguiar and Collares-Pereira."""
    air_mass = optics().air_mass[:: COSINES // HEIGHT_STEPS].astype(float)
    dimming = 1.031 * np.exp(-1.4 / (0.9 + 9.4 / air_mass)) + 0.1
    clearness = np.linspace(0, 1, CLEARNESS_STEPS + 1).clip(0.01)[:, None]
    deviation = 0.14 * np.exp(-20 * (clearness - 0.35) ** 2)
    return Sky(dimming, 1 + np.minimum(np.sqrt(1.5) * deviation / clearness, 1) * [-1, 0, 1])


@kernel
def temperature_amplitude(clearness: np.ndarray) -> np.ndarray:
    """Half the day's range in K, from Hargreaves and Samani's (1982) relation to its clearness."""
    return (clearness / HARGREAVES) ** 2 / 2


def afternoon(sun: Ephemeris, lon: float) -> np.ndarray:
    """The daily cycle in the middle of each hour: 1 at 15:00 of solar time, and -1 at 03:00. `lon` is in radians."""
    shift = lon + HOUR_ANGLE / 2 - WARMEST
    return sun.cos_angle * np.cos(shift) - sun.sin_angle * np.sin(shift)


def hourly_warming(sun: Ephemeris, lat: float, lon: float, rsds: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Each hour's temperature less that of its `day`, in K, from one place's hourly radiation."""
    day = day - day[0]
    known = np.isfinite(rsds)
    top = np.bincount(day, known * top_of_atmosphere(sun, np.degrees(lat), np.degrees(lon)))
    clearness = np.divide(
        np.bincount(day, np.where(known, rsds, 0)), top, out=np.zeros_like(top), where=top > 0
    )
    return temperature_amplitude(clearness.clip(0, CLEAREST_DAY))[day] * afternoon(sun, lon)
