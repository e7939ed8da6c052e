"""Shapes from the built-in model, for variables of which there are no measured hours."""

from collections.abc import Iterator

import numpy as np

from sunwind.core.seeding import Key, stream
from sunwind.stages.hourly.kernels import parametric
from sunwind.stages.hourly.kernels.noise import correlated_noise
from sunwind.stages.hourly.weather import DailyWeather

REACH = 20.0  # km: about how far weather drifts in an hour (Hoff and Perez 2012)
USUAL_CLEARNESS = 0.5
USUAL_HEIGHT = 10.0  # m


def built_in_shapes(
    variable: str,
    daily: DailyWeather,
    key: Key,
    cells: np.ndarray,
    means: np.ndarray,
    tops: list[np.ndarray],
    radiation: np.ndarray | None,
) -> Iterator[np.ndarray]:
    """The shapes of each cell's days. Wind and temperature follow the hours of `radiation`, where those were made."""
    noises = correlated_noise(stream(*key, "noise", variable), len(tops[0]), daily.position[cells], REACH)
    for n, (top, noise) in enumerate(zip(tops, noises, strict=True)):
        if variable == "rsds":
            yield parametric.clearness_shapes(means[n], top, noise)
            continue
        light = USUAL_CLEARNESS * top if radiation is None else radiation[n].copy()
        lacking = np.flatnonzero(np.isnan(light))
        light[lacking] = USUAL_CLEARNESS * top[lacking]
        if variable == "tas":
            yield parametric.temperature_shapes(means[n], light, noise)
        else:
            height = float(daily.arrays[variable].coords.get("height", USUAL_HEIGHT))
            yield parametric.wind_shapes(np.maximum(means[n], 0), light, noise, height)
