"""What the hours of a day are like, when only its means are known. Every constant is a published one."""

from functools import cache

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.numerics.sun import HOUR_ANGLE, Ephemeris, top_of_atmosphere

CLEARNESS_STEPS = 256
HEIGHT_STEPS = 128
CLEAREST_DAY = 0.9  # light beyond this share of that above the air is twilight or an error
HARGREAVES = 0.175  # K^-1/2: between FAO-56's 0.16 inland and 0.19 on coasts
WARMEST = np.pi / 4  # the hour angle of 15:00, when the wind is strongest too
WIND_CYCLE = 0.25  # the amplitude, as a share of the day's mean: HOMER's usual strength


@cache
def clearness_levels() -> np.ndarray:
    """Three equally likely values of an hour's clearness, as (the day's clearness, sine of the sun's height, level).

    They have the mean and the deviation of Aguiar and Collares-Pereira (1992).
    """
    daily = np.linspace(0, 1, CLEARNESS_STEPS + 1).clip(0.05, 0.8)[:, None, None]
    height = np.linspace(0, 1, HEIGHT_STEPS + 1).clip(0.01)[:, None]
    floor = -0.19 + 1.12 * daily + 0.24 * np.exp(-8 * daily)
    arch = 0.32 - 1.6 * (daily - 0.5) ** 2
    extinction = 0.19 + 2.27 * daily**2 - 2.51 * daily**3
    usual = floor + arch * np.exp(-extinction / height)
    growth = 3 * (daily - 0.45) ** 2 + 16 * daily**5
    deviation = 0.14 * np.exp(-20 * (daily - 0.35) ** 2 + growth * (1 - height))
    return (usual + deviation * np.sqrt(1.5) * np.array([-1, 0, 1])).clip(0.01, 0.88).astype(np.float32)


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
