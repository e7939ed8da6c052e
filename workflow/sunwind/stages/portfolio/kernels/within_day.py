"""What a grid limit takes from plants of which only the daily means are known.

In each hour, a plant's power lies between 0 and a ceiling: a clear day's for modules, and full load for turbines.
With the mean m and the ceiling c, its variance is v m (c - m), where v is the plant's `variation`.
"""

import numpy as np
from scipy import special

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.core.units import HOURS_A_DAY

# Aguiar and Collares-Pereira's (1992) deviation of hourly clearness, 0.14 on a day of 0.35, under a clear sky of 0.75.
SOLAR_VARIATION = 0.14**2 / (0.35 * (0.75 - 0.35))
COHERENCE_KM = 200.0  # over which the correlation of two places' swings within a day falls to 1 / e
CLEAR_DAY_YIELD = 0.86  # of the rated power at 1,000 W m-2, after the usual losses
STEEPEST_TURN = 60  # degrees
GROUND_COVERAGE = 0.35
QUANTILES = 200
LOADS = np.linspace(0.025, 0.975, 20)  # daily means over the ceiling, at which `variation` is tabulated


def clear_day(
    lat: float, lon: float, tilt: float, azimuth: float, tracks: bool, dc_ac_ratio: float
) -> np.ndarray:
    """The capacity factor under Meinel's clear sky, as (day of the year, hour of UTC). Angles are in degrees."""
    from pvlib import irradiance, solarposition, tracking

    day = np.repeat(np.arange(1, YEAR_LENGTH + 1), HOURS_A_DAY)
    hour = np.tile(np.arange(HOURS_A_DAY) + 0.5, YEAR_LENGTH)
    angle = 15 * (hour - 12) + lon + solarposition.equation_of_time_spencer71(day) / 4
    angle = np.radians((angle + 180) % 360 - 180)
    declination = solarposition.declination_spencer71(day)
    zenith = solarposition.solar_zenith_analytical(np.radians(lat), angle, declination)
    bearing = solarposition.solar_azimuth_analytical(np.radians(lat), angle, declination, zenith)
    sun = np.degrees(zenith), np.degrees(bearing)
    if tracks:
        turned = tracking.singleaxis(*sun, tilt, azimuth, STEEPEST_TURN, gcr=GROUND_COVERAGE)
        incidence = np.cos(np.radians(turned["aoi"]))
    else:
        incidence = irradiance.aoi_projection(tilt, azimuth, *sun)
    height = np.cos(zenith)
    beam = np.where(height > 0, 1.353 * 0.7 ** (np.maximum(height, 1e-3) ** -0.678), 0)  # kW m-2
    light = beam * (np.fmax(incidence, 0) + 0.1)
    return np.minimum(CLEAR_DAY_YIELD * light, 1 / dc_ac_ratio).reshape(YEAR_LENGTH, HOURS_A_DAY)


def turbine_variation(speed: np.ndarray, power: np.ndarray, floor: float, share: float) -> np.ndarray:
    """The `variation` at each of LOADS, in a wind with a gamma distribution of the deviation floor + share * mean."""
    if floor + share <= 0:
        return np.zeros(len(LOADS))
    means = np.linspace(1, speed[-1], 100)[:, None]
    shape = (means / (floor + share * means)) ** 2
    winds = special.gammaincinv(shape, (np.arange(QUANTILES) + 0.5) / QUANTILES) * means / shape
    loads = np.interp(winds, speed, power / power.max(), left=0, right=0)
    mean = loads.mean(axis=1)
    variation = loads.var(axis=1) / np.maximum(mean * (1 - mean), 1e-9)
    # A load is taken to come from a moderate wind, and not from a storm that stops the turbines.
    rising = slice(int(mean.argmax()) + 1)
    return np.interp(LOADS, mean[rising], variation[rising])


def coherence(one: np.ndarray, other: np.ndarray) -> float:
    """The mean correlation within a day between two sets of (place, 3) positions in km."""
    return float(np.exp(-np.linalg.norm(one[:, None] - other, axis=-1) / COHERENCE_KM).mean())


def curtailed(
    means: np.ndarray, variation: np.ndarray, ceilings: np.ndarray, correlation: np.ndarray, room: np.ndarray
) -> np.ndarray:
    """Each day's expected mean power above the limit.

    `means` and `variation` are (plant, day), and `ceilings` is (plant, day, hour). `correlation` is that of the
    plants' places, as (plant, plant). `room` is the limit less the power that is known by the hour, as (day, hour).
    The sum of an hour has a beta distribution.
    """
    usual = ceilings.mean(axis=2, keepdims=True)
    # A day may be brighter than the clear one, or have twilight where that has none.
    hourly = means[..., None] * np.divide(ceilings, usual, out=np.ones_like(ceilings), where=usual > 0)
    ceilings = np.maximum(ceilings, hourly)
    swing = np.sqrt(variation[..., None] * hourly * (ceilings - hourly))
    variance = np.sum(swing * np.tensordot(correlation, swing, 1), axis=0)
    return expected_excess(hourly.sum(axis=0), variance, ceilings.sum(axis=0), room).mean(axis=1)


def expected_excess(mean: np.ndarray, variance: np.ndarray, top: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """The mean of max(X - limit, 0), for X with a beta distribution between 0 and `top`."""
    excess = np.maximum(mean - limit, 0)
    unsure = (limit > 0) & (limit < top) & (variance > 1e-9 * top**2)
    top = top[unsure]
    load = mean[unsure] / top
    headroom = 1 - limit[unsure] / top
    size = np.maximum(load * (1 - load) * top**2 / variance[unsure] - 1, 1e-3)
    a = load * size
    b = size - a
    above = load * special.betainc(b, a + 1, headroom) - (1 - headroom) * special.betainc(b, a, headroom)
    excess[unsure] = np.maximum(top * above, excess[unsure])
    return excess
