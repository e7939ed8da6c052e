"""A plant's output from daily means: the hourly chain, integrated over the day and over the hours' clearness."""

import math

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.numerics.sun import Ephemeris
from sunwind.stages.solar.kernels import chain
from sunwind.stages.solar.kernels.chain import (
    AIR,
    BLOCK,
    CLIPPED,
    EAST,
    GLOBAL,
    IN_PLANE,
    NORTH,
    POWER,
    ROWS,
    TOP,
    UP,
    WIND,
    Design,
    Optics,
)
from sunwind.stages.solar.kernels.typical_day import (
    CLEAREST_DAY,
    CLEARNESS_STEPS,
    HEIGHT_STEPS,
    WARMEST,
    WIND_CYCLE,
    Sky,
    temperature_amplitude,
)

MOMENTS = 12  # evenly spaced between sunrise and sunset
DAYS = BLOCK // MOMENTS  # in a block
COS_WARMEST = math.cos(WARMEST)
SIN_WARMEST = math.sin(WARMEST)


@kernel
def of_days(
    sun: Ephemeris,
    design: Design,
    tables: Optics,
    sky: Sky,
    rsds: np.ndarray,
    tas: np.ndarray,
    wind: np.ndarray,
    cycles: tuple[bool, bool],
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The same results as `hours.of_hours`, from (cell, day) means and the sun of each noon.

    `cycles` says whether the temperature and the wind vary within the day, which assumed ones do not.
    """
    power = np.empty(rsds.shape, np.float32)
    in_plane = np.empty(rsds.shape, np.float32)
    clipped = np.empty(rsds.shape, np.float32)
    unlit = np.zeros(len(rsds))
    block = np.zeros(ROWS * BLOCK)
    light = np.zeros((sky.levels.shape[1], BLOCK))
    sums = np.empty((3, BLOCK))
    weights = np.empty(DAYS)
    afternoon = np.empty(MOMENTS)
    for cell in range(len(rsds)):
        sin_lat, cos_lat = math.sin(design.lat[cell]), math.cos(design.lat[cell])
        for first in range(0, rsds.shape[1], DAYS):
            count = min(DAYS, rsds.shape[1] - first)
            for n in range(count):
                day = first + n
                at = np.uint64(n * MOMENTS)
                share, top = _place_sun(
                    block,
                    at,
                    afternoon,
                    sin_lat,
                    cos_lat,
                    sun.sin_declination[day],
                    sun.cos_declination[day],
                    sun.irradiance[day],
                )
                given = rsds[cell, day] if rsds[cell, day] > 0 else 0.0
                clearness = min(given / top, CLEAREST_DAY) if top > 0 else 0.0
                unlit[cell] += max(given - CLEAREST_DAY * top, 0.0)
                _spread_light(block, at, light, sky, clearness)
                warming = cycles[0] * temperature_amplitude(clearness)
                for moment in range(np.uint64(MOMENTS)):
                    block[AIR + n * MOMENTS + np.int64(moment)] = tas[cell, day] + warming * afternoon[moment]
                    block[WIND + n * MOMENTS + np.int64(moment)] = max(wind[cell, day], 0.0) * (
                        1 + cycles[1] * WIND_CYCLE * afternoon[moment]
                    )
                # A day that lacks any of its weather stays missing.
                weights[n] = share / (MOMENTS * len(light)) + 0 * (
                    rsds[cell, day] + tas[cell, day] + wind[cell, day]
                )
            chain.aim(block, design, cell, tables)
            sums[:] = 0
            for level in range(len(light)):
                for n in range(BLOCK):
                    block[GLOBAL + n] = light[level, n]
                chain.split(block)
                chain.transpose(block, design.albedo[cell])
                chain.convert(block, design, cell)
                for n in range(BLOCK):
                    sums[0, n] += block[POWER + n]
                    sums[1, n] += block[IN_PLANE + n]
                    sums[2, n] += block[CLIPPED + n]
            for n in range(count):
                power[cell, first + n] = weights[n] * _day_sum(sums, 0, n)
                in_plane[cell, first + n] = weights[n] * _day_sum(sums, 1, n)
                clipped[cell, first + n] = weights[n] * _day_sum(sums, 2, n)
    return power, in_plane, clipped, unlit


@kernel
def _day_sum(sums: np.ndarray, row: int, day: int) -> float:
    total = 0.0
    for moment in range(MOMENTS):
        total += sums[row, np.uint64(day * MOMENTS + moment)]
    return total


@kernel
def _place_sun(
    block: np.ndarray,
    at: int,
    afternoon: np.ndarray,
    sin_lat: float,
    cos_lat: float,
    sin_declination: float,
    cos_declination: float,
    irradiance: float,
) -> tuple[float, float]:
    """Put the sun of one day's moments into the block, and each moment's phase of the daily cycle into `afternoon`.

    Returns the share of the day that the sun is up, and the day's mean radiation above the air.
    """
    steady = sin_lat * sin_declination
    swing = cos_lat * cos_declination
    sunset = math.acos(min(max(-steady / swing, -1.0), 1.0))
    sine, cosine = math.sin(sunset / MOMENTS), math.cos(sunset / MOMENTS)
    sin_step, cos_step = 2 * sine * cosine, 1 - 2 * sine * sine
    heights = 0.0
    for pair in range(MOMENTS // 2):
        up = max(steady + swing * cosine, 0.0)
        heights += 2 * up
        for half in range(2):
            n = np.uint32(at) + np.uint32(2 * pair + half)
            side = (2 * half - 1) * sine
            block[EAST + n] = -cos_declination * side
            block[NORTH + n] = cos_lat * sin_declination - sin_lat * cos_declination * cosine
            block[UP + n] = up
            block[TOP + n] = irradiance
            afternoon[2 * pair + half] = cosine * COS_WARMEST + side * SIN_WARMEST
        sine, cosine = sine * cos_step + cosine * sin_step, cosine * cos_step - sine * sin_step
    return sunset / np.pi, irradiance * heights / MOMENTS * sunset / np.pi


@kernel
def _spread_light(block: np.ndarray, at: int, light: np.ndarray, sky: Sky, clearness: float) -> None:
    """Give one day's moments their global radiation at each level, so that all together have the day's clearness."""
    whole = 0.0
    clear = 1e-30
    for moment in range(MOMENTS):
        n = np.uint32(at) + np.uint32(moment)
        whole += block[UP + n]
        clear += block[UP + n] * sky.dimming[np.uint32(block[UP + n] * HEIGHT_STEPS + 0.5)]
    overhead = clearness * whole / clear  # what the day's clearness would be with the sun at the zenith
    row = np.uint32(min(overhead, 1.0) * CLEARNESS_STEPS + 0.5)
    for moment in range(MOMENTS):
        n = np.uint32(at) + np.uint32(moment)
        up = block[UP + n]
        mean = overhead * block[TOP + n] * up * sky.dimming[np.uint32(up * HEIGHT_STEPS + 0.5)]
        for level in range(len(light)):
            light[level, n] = mean * sky.levels[row, level]
