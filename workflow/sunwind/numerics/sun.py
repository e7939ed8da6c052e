"""Where the sun stands in each hour, to about 0.01 degrees (Michalsky 1988), and its light above the atmosphere."""

import math
from typing import NamedTuple

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.numerics.solar import SOLAR_CONSTANT

HOUR_ANGLE = np.pi / 12  # the turn of the Earth in an hour


class Ephemeris(NamedTuple):
    """The sun of each hour, wherever on Earth it is seen from."""

    sin_declination: np.ndarray
    cos_declination: np.ndarray
    angle: np.ndarray  # the hour angle at Greenwich as the hour starts, in radians
    sin_angle: np.ndarray
    cos_angle: np.ndarray
    irradiance: np.ndarray  # normal to the beam, in W m-2


def ephemeris(dates: np.ndarray, hours: np.ndarray) -> Ephemeris:
    """The sun of the hours that start `hours` after 00:00 UTC of the first date.

    `dates` are consecutive days, as `core.hours.solar_dates` gives them.
    """
    # What changes slowly is found at each midnight, and interpolated to the middle of the hour.
    knots = np.concatenate([dates[:1] - 1, dates, dates[-1:] + 1, dates[-1:] + 2])
    mean_longitude = np.deg2rad(280.460 + 0.9856474 * knots)
    anomaly = np.deg2rad(357.528 + 0.9856003 * knots)
    longitude = mean_longitude + np.deg2rad(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    obliquity = np.deg2rad(23.439 - 4e-7 * knots)
    ascension = np.arctan2(np.cos(obliquity) * np.sin(longitude), np.cos(longitude))
    equation_of_time = (mean_longitude - ascension + np.pi) % (2 * np.pi) - np.pi
    distance = 1.00014 - 0.01671 * np.cos(anomaly) - 0.00014 * np.cos(2 * anomaly)

    middle = (hours + 0.5) / 24 + 1

    def hourly(daily: np.ndarray) -> np.ndarray:
        return np.interp(middle, np.arange(len(knots)), daily)

    sine = hourly(np.sin(obliquity) * np.sin(longitude))
    angle = (hours % 24 - 12) * HOUR_ANGLE + hourly(equation_of_time)
    return Ephemeris(
        sine, np.sqrt(1 - sine**2), angle, np.sin(angle), np.cos(angle), hourly(SOLAR_CONSTANT / distance**2)
    )


@kernel
def sunlit_part(steady: float, swing: float, angle: float) -> tuple[float, float, float]:
    """The part of an hour in which the sine of the sun's elevation, `steady + swing * cos(angle)`, is positive.

    `angle` is the local hour angle as the hour starts. Returns the sine's mean over the whole hour with night as 0,
    the share of the hour that is lit, and the mean hour angle of that share.
    """
    sunset = math.acos(min(max(-steady / swing, -1.0), 1.0))
    start = (angle + np.pi) % (2 * np.pi) - np.pi
    height = lit = moment = 0.0
    # Near the polar day, the sun can set and rise again within an hour.
    for noon in (0.0, 2 * np.pi):
        first = max(start, noon - sunset)
        last = min(start + HOUR_ANGLE, noon + sunset)
        if last > first:
            height += steady * (last - first) + swing * (math.sin(last) - math.sin(first))
            lit += last - first
            moment += (last - first) * (first + last) / 2
    if lit == 0:
        return 0.0, 0.0, start + HOUR_ANGLE / 2
    return max(height, 0.0) / HOUR_ANGLE, lit / HOUR_ANGLE, moment / lit


@kernel
def top_of_atmosphere(sun: Ephemeris, lat: float, lon: float) -> np.ndarray:
    """Each hour's mean radiation on a level surface above the atmosphere of one place, in W m-2."""
    sin_lat, cos_lat = math.sin(math.radians(lat)), math.cos(math.radians(lat))
    middle = math.radians(lon) + HOUR_ANGLE / 2
    sin_middle, cos_middle = math.sin(middle), math.cos(middle)
    sin_half, cos_half = math.sin(HOUR_ANGLE / 2), math.cos(HOUR_ANGLE / 2)
    result = np.zeros(len(sun.angle), np.float32)
    for hour in range(len(result)):
        steady = sin_lat * sun.sin_declination[hour]
        swing = cos_lat * sun.cos_declination[hour]
        cosine = sun.cos_angle[hour] * cos_middle - sun.sin_angle[hour] * sin_middle
        sine = sun.sin_angle[hour] * cos_middle + sun.cos_angle[hour] * sin_middle
        # The cosine of the hour angle stays this close to its value in the middle of the hour.
        reach = abs(sine) * sin_half + 1 - cos_half
        if steady + swing * (cosine - reach) > 0:
            result[hour] = sun.irradiance[hour] * (steady + swing * cosine * 2 * sin_half / HOUR_ANGLE)
        elif steady + swing * (cosine + reach) > 0:
            result[hour] = (
                sun.irradiance[hour] * sunlit_part(steady, swing, sun.angle[hour] + math.radians(lon))[0]
            )
    return result
