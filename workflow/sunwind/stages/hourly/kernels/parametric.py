"""The shapes of one place's days, from the daily means and noise alone. docs/hourly.md gives the equations."""

import functools
import math
from typing import NamedTuple

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.numerics.solar import SOLAR_CONSTANT
from sunwind.stages.hourly.kernels.finishing import SHAPE

LOWEST_SUN = 0.05  # the sine of an elevation
DARKEST = 0.02
CLOUD_LIGHT = 0.1  # the clearness that bright clouds can add to a clear sky
CLASSES = 128

WIND_MEMORY = 0.85  # the correlation of one hour's departure with the next one's
WIND_RAMP = 0.3  # m s-1 an hour at 1 m s-1; it grows with the root of the day's mean
MIXING = 0.003  # m s-1 at 10 m for each W m-2, as the warm ground brings faster air down
MIXING_DELAY = 1.5  # hours
REVERSAL_HEIGHT = 80.0  # m: the daily cycle fades out here (Wieringa 1989)
LIGHT_WIND = 3.0  # m s-1: below it, the daily cycle shrinks with the mean

WARMTH_MEMORY = 0.85
WARMTH_RAMP = 0.5  # K an hour
WARMING = 0.022  # K for each W m-2
WARMING_DELAY = 4.0  # hours


class Clouds(NamedTuple):
    """TAG's terms by class of the day's clearness, of the sun's height, or of both in that order."""

    memory: np.ndarray
    usual: np.ndarray
    deviation: np.ndarray
    clearest: np.ndarray


def clearness_shapes(means: np.ndarray, top: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """TAG, the time-dependent autoregressive Gaussian model of Aguiar and Collares-Pereira (1992)."""
    return _clouded(means, top, noise, _clouds())


@functools.cache
def _clouds() -> Clouds:
    """Looking the terms up is several times quicker than working them out for each hour."""
    middles = (np.arange(CLASSES) + 0.5) / CLASSES
    daily = np.clip(middles, 0.05, 0.8)[:, None]
    height = np.maximum(middles, LOWEST_SUN)
    floor = -0.19 + 1.12 * daily + 0.24 * np.exp(-8 * daily)
    arch = 0.32 - 1.6 * (daily - 0.5) ** 2
    extinction = 0.19 + 2.27 * daily**2 - 2.51 * daily**3
    spread = 0.14 * np.exp(-20 * (daily - 0.35) ** 2)
    growth = 3 * (daily - 0.45) ** 2 + 16 * daily**5
    beam = 0.7 ** (height**-0.678)  # under a clear sky (Meinel and Meinel 1976)
    return Clouds(
        memory=0.38 + 0.06 * np.cos(7.4 * daily[:, 0] - 2.5),
        usual=floor + arch * np.exp(-extinction / height),
        deviation=spread * np.exp(growth * (1 - height)),
        # TAG's own ceiling goes by the clock, which fails far from the equator. Without one, a low sun gets a beam
        # that no air lets through, and trackers gain from it. The clear sky's diffuse light is Liu and Jordan's (1960).
        clearest=beam + 0.271 - 0.294 * beam + CLOUD_LIGHT,
    )


@kernel
def _clouded(means: np.ndarray, top: np.ndarray, noise: np.ndarray, clouds: Clouds) -> np.ndarray:
    shapes = np.empty((len(means), SHAPE), np.float32)
    memories, usual, deviation, clearest = clouds
    departure = noise[0]
    for day in range(len(means)):
        most = 0.0
        for hour in range(24):
            most += top[24 * day + hour]
        daily = 24 * means[day] / most
        kind = int(min(daily * CLASSES, CLASSES - 1)) if np.isfinite(daily) else CLASSES // 2
        memory = memories[kind]
        novelty = math.sqrt(1 - memory**2)
        carried = departure
        for hour in range(SHAPE):
            carried = departure  # the last hour of a shape is the next day's first, which draws anew
            departure = memory * departure + novelty * noise[24 * day + hour]
            height = min(int(top[24 * day + hour] * (CLASSES / SOLAR_CONSTANT)), CLASSES - 1)
            clearness = usual[kind, height] + deviation[kind, height] * departure
            shapes[day, hour] = min(max(clearness, DARKEST), clearest[height])
        departure = carried
    return shapes


def wind_shapes(means: np.ndarray, light: np.ndarray, noise: np.ndarray, height: float) -> np.ndarray:
    """Departures that last some hours, on a daily cycle that follows the sunshine."""
    fading = np.clip(1 - np.log(height / 10) / np.log(REVERSAL_HEIGHT / 10), 0, 1)
    response = MIXING * fading * np.minimum(means / LIGHT_WIND, 1)
    return _driven(light, MIXING_DELAY, response, noise, WIND_MEMORY, WIND_RAMP * np.sqrt(means))


def temperature_shapes(means: np.ndarray, light: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The air follows the sunshine with a delay."""
    each_day = np.ones(len(means))
    return _driven(light, WARMING_DELAY, WARMING * each_day, noise, WARMTH_MEMORY, WARMTH_RAMP * each_day)


@kernel
def _driven(
    light: np.ndarray, delay: float, response: np.ndarray, noise: np.ndarray, memory: float, ramp: np.ndarray
) -> np.ndarray:
    """A day's `response` to the smoothed light, and an AR(1) process whose hourly changes have the deviation `ramp`."""
    shapes = np.empty((len(response), SHAPE), np.float32)
    uptake = 1 - math.exp(-1 / delay)
    novelty = math.sqrt((1 + memory) / 2)
    warmth = light[0]
    departure = noise[0] / math.sqrt(2 * (1 - memory))
    for day in range(len(response)):
        for hour in range(SHAPE):
            if hour or not day:  # a shape starts with the hour that ended the one before
                warmth = (1 - uptake) * warmth + uptake * light[24 * day + hour]
                departure = memory * departure + novelty * noise[24 * day + hour]
            shapes[day, hour] = response[day] * warmth + ramp[day] * departure
    return shapes
