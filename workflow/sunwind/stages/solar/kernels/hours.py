"""A plant's output from hourly weather."""

import math

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.numerics.sun import HOUR_ANGLE, Ephemeris, sunlit_part
from sunwind.stages.solar.kernels import chain
from sunwind.stages.solar.kernels.chain import (
    AIR,
    BLOCK,
    CLIPPED,
    DIFFUSE,
    DIRECT,
    EAST,
    GLOBAL,
    IN_PLANE,
    LOWEST_BEAM,
    NORTH,
    POWER,
    ROWS,
    TOP,
    UP,
    WIND,
    Design,
    Optics,
)

SIN_HALF = math.sin(HOUR_ANGLE / 2)
COS_HALF = math.cos(HOUR_ANGLE / 2)


@kernel
def of_hours(
    sun: Ephemeris,
    design: Design,
    tables: Optics,
    rsds: np.ndarray,
    tas: np.ndarray,
    wind: np.ndarray,
    dni: np.ndarray,
    dhi: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The power, the irradiance in the plane and the clipped power as (cell, hour), and each cell's unlit radiation.

    The weather is (cell, hour), and `dni` and `dhi` may have no cells. The last result sums the radiation of the hours
    in which the sun is down.
    """
    power = np.empty(rsds.shape, np.float32)
    in_plane = np.empty(rsds.shape, np.float32)
    clipped = np.empty(rsds.shape, np.float32)
    unlit = np.zeros(len(rsds))
    block = np.zeros(ROWS * BLOCK)
    hours = np.empty(BLOCK, np.uint64)
    for cell in range(len(rsds)):
        for hour in range(rsds.shape[1]):
            dark = np.float32(0) * (rsds[cell, hour] + tas[cell, hour] + wind[cell, hour])
            power[cell, hour] = in_plane[cell, hour] = clipped[cell, hour] = abs(dark)
        start = 0
        while start < rsds.shape[1]:
            start, count, stray = _gather(
                block, hours, start, sun, design.lat[cell], design.lon[cell], rsds[cell]
            )
            unlit[cell] += stray
            for n in range(count):
                block[AIR + n] = tas[cell, hours[n]]
                block[WIND + n] = max(wind[cell, hours[n]], 0.0)
            chain.aim(block, design, cell, tables)
            chain.split(block)
            if len(dni):
                _measured_split(block, hours[:count], dni[cell], dhi[cell])
            chain.transpose(block, design.albedo[cell])
            chain.convert(block, design, cell)
            # Adding keeps an hour missing that lacks any of its weather.
            for n in range(count):
                power[cell, hours[n]] += block[POWER + n]
                in_plane[cell, hours[n]] += block[IN_PLANE + n]
                clipped[cell, hours[n]] += block[CLIPPED + n]
    return power, in_plane, clipped, unlit


@kernel
def _gather(
    block: np.ndarray, hours: np.ndarray, start: int, sun: Ephemeris, lat: float, lon: float, rsds: np.ndarray
) -> tuple[int, int, float]:
    """Fill a block with the next hours that have light, with the sun in the middle of the part that it is up.

    Returns the hour to go on from, the number of hours in the block, and the radiation of those without a sun.
    """
    sin_lat, cos_lat = math.sin(lat), math.cos(lat)
    sin_middle, cos_middle = math.sin(lon + HOUR_ANGLE / 2), math.cos(lon + HOUR_ANGLE / 2)
    count = 0
    unlit = 0.0
    for hour in range(np.uint64(start), np.uint64(len(rsds))):
        if not rsds[hour] > 0:
            continue
        if count == BLOCK:
            return int(np.int64(hour)), count, unlit
        steady = sin_lat * sun.sin_declination[hour]
        swing = cos_lat * sun.cos_declination[hour]
        cosine = sun.cos_angle[hour] * cos_middle - sun.sin_angle[hour] * sin_middle
        sine = sun.sin_angle[hour] * cos_middle + sun.cos_angle[hour] * sin_middle
        if steady + swing * (cosine * COS_HALF - abs(sine) * SIN_HALF) <= 0:
            angle = sunlit_part(steady, swing, sun.angle[hour] + lon)[2]
            sine, cosine = math.sin(angle), math.cos(angle)
        up = steady + swing * cosine
        if not up > 0:
            unlit += rsds[hour]
            continue
        block[EAST + count] = -sun.cos_declination[hour] * sine
        block[NORTH + count] = (
            cos_lat * sun.sin_declination[hour] - sin_lat * sun.cos_declination[hour] * cosine
        )
        block[UP + count] = up
        block[TOP + count] = sun.irradiance[hour]
        block[GLOBAL + count] = rsds[hour]
        hours[count] = hour
        count += 1
    return len(rsds), count, unlit


@kernel
def _measured_split(block: np.ndarray, hours: np.ndarray, dni: np.ndarray, dhi: np.ndarray) -> None:
    """Put measured parts in place of Erbs'. Where just one is known, the other is the rest of the global radiation."""
    for n in range(len(hours)):
        direct = dni[hours[n]]
        diffuse = dhi[hours[n]]
        if math.isnan(direct) and math.isnan(diffuse):
            continue
        up = block[UP + n]
        if math.isnan(direct):
            direct = min((block[GLOBAL + n] - diffuse) / up, block[TOP + n]) if up >= LOWEST_BEAM else 0.0
        elif math.isnan(diffuse):
            diffuse = block[GLOBAL + n] - max(direct, 0.0) * up
        block[DIRECT + n] = max(direct, 0.0)
        block[DIFFUSE + n] = max(diffuse, 0.0)
