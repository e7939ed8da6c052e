"""The shapes of one place's days, from the daily means and noise alone. docs/hourly.md gives the equations."""

import math

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.numerics.solar import SOLAR_CONSTANT
from sunwind.stages.hourly.kernels.finishing import SHAPE

LOWEST_SUN = 0.05  # the sine of an elevation
CLEAREST = 0.88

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


@kernel
def clearness_shapes(means: np.ndarray, top: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The time-dependent autoregressive Gaussian model of Aguiar and Collares-Pereira (1992)."""
    shapes = np.empty((len(means), SHAPE), np.float32)
    state = noise[0]
    for day in range(len(means)):
        daily = 24 * means[day] / top[24 * day : 24 * day + 24].sum()
        daily = min(max(daily, 0.05), 0.8) if np.isfinite(daily) else 0.5
        memory = 0.38 + 0.06 * math.cos(7.4 * daily - 2.5)
        novelty = math.sqrt(1 - memory**2)
        floor = -0.19 + 1.12 * daily + 0.24 * math.exp(-8 * daily)
        arch = 0.32 - 1.6 * (daily - 0.5) ** 2
        extinction = 0.19 + 2.27 * daily**2 - 2.51 * daily**3
        spread = 0.14 * math.exp(-20 * (daily - 0.35) ** 2)
        growth = 3 * (daily - 0.45) ** 2 + 16 * daily**5
        for hour in range(SHAPE):
            departure = memory * state + novelty * noise[24 * day + hour]
            if hour < 24:
                state = departure
            shapes[day, hour] = floor
            if top[24 * day + hour] > 0:
                height = min(max(top[24 * day + hour] / SOLAR_CONSTANT, LOWEST_SUN), 1.0)
                usual = floor + arch * math.exp(-extinction / height)
                deviation = spread * math.exp(growth * (1 - height))
                shapes[day, hour] = min(max(usual + deviation * departure, 0.02), CLEAREST)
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
    for hour in range(len(light)):
        warmth += uptake * (light[hour] - warmth)
        departure = memory * departure + novelty * noise[hour]
        day, within = divmod(hour, 24)
        if day < len(response):
            shapes[day, within] = response[day] * warmth + ramp[day] * departure
        if day and not within:
            shapes[day - 1, 24] = response[day - 1] * warmth + ramp[day - 1] * departure
    return shapes
