"""Upper bounds of daily radiation, by day of the year (Lange 2018, Table 1)."""

import numpy as np

from sunwind.numerics.solar import TWILIGHT
from sunwind.numerics.windows import running_max, running_mean, weighted_mean
from sunwind.stages.radiation.kernels.fluxes import DAILY_REACH, Fluxes
from sunwind.stages.radiation.kernels.recipe import Recipe

LONGWAVE_CEILING = 700.0  # W m-2: a black sky at 60 degrees Celsius


def daily_bound(series: Fluxes, recipe: Recipe) -> np.ndarray:
    if recipe.shortwave and not recipe.advanced:
        return smoothed_maximum(series)
    return advanced_bound(series, recipe)


def advanced_bound(series: Fluxes, recipe: Recipe) -> np.ndarray:
    return scaled_insolation(series) if recipe.shortwave else lifted_mean(series)


def smoothed_maximum(series: Fluxes) -> np.ndarray:
    """BCsdb's bound is the running mean of the running maximum of each day's maximum."""
    return running_mean(running_max(series.statistics[2], DAILY_REACH), DAILY_REACH)


def scaled_insolation(series: Fluxes) -> np.ndarray:
    """BCsda's bound is C rsdt, with the least C that clears every maximum; in twilight, at least the maximum."""
    highest = series.statistics[2]
    bright = series.insolation >= TWILIGHT
    scale = np.fmax.reduce(np.where(bright, highest, np.nan) / np.maximum(series.insolation, TWILIGHT))
    bound = scale * series.insolation
    return np.where(bright, bound, np.fmax(bound, highest))


def lifted_mean(series: Fluxes) -> np.ndarray:
    """BClda's bound is A mean + B: A is the least-squares slope of the smoothed maximum, and B the least lift."""
    mean = running_mean(series.statistics[0], DAILY_REACH)
    envelope = smoothed_maximum(series)
    anomaly = mean - weighted_mean(mean)
    spread = weighted_mean(anomaly**2)
    slope = np.where(spread > 1e-12, weighted_mean(anomaly * envelope), 0) / np.fmax(spread, 1e-12)
    return slope * mean + np.fmax.reduce(envelope - slope * mean)


def ceiling(series: Fluxes, recipe: Recipe) -> np.ndarray:
    """Return the highest flux that physics allows. In twilight the top of the atmosphere is no limit."""
    if not recipe.shortwave:
        return np.full((1, 1), LONGWAVE_CEILING)
    return np.where(series.insolation >= TWILIGHT, series.insolation, np.inf)


def night_limit(series: Fluxes, recipe: Recipe) -> np.ndarray:
    """Windows carry light into the polar night. There, allow only what the series has seen that day."""
    if not recipe.shortwave:
        return np.full(series.statistics[2].shape, np.inf)
    return np.where(series.insolation > 0, np.inf, np.nan_to_num(series.statistics[2]))
