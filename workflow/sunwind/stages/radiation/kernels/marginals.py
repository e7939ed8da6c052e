"""The normal or beta distribution of radiation on each day of the year, fitted by moments (Lange 2018, Sect. 3.1)."""

from typing import NamedTuple

import numpy as np

from sunwind.numerics.windows import daily_statistics, running_max, running_mean
from sunwind.stages.radiation.kernels.bounds import daily_bound
from sunwind.stages.radiation.kernels.fluxes import DAILY_REACH, MONTHLY_REACH, Fluxes
from sunwind.stages.radiation.kernels.recipe import Recipe

# A standard deviation under this share of the mean is rounding in single precision, not weather.
LEAST_SPREAD = 1e-6
NEAR_BOUND = 0.99


class Marginal(NamedTuple):
    """A distribution for each day of the year and cell. Each array is (365, cell)."""

    mean: np.ndarray
    variance: np.ndarray
    bound: np.ndarray


def estimate(series: Fluxes, recipe: Recipe) -> Marginal:
    """Estimate the mean and variance at the recipe's time scale, and the bound of daily values."""
    reach: int | np.ndarray = DAILY_REACH
    if recipe.monthly:
        moments = daily_statistics(series.monthly, series.days.slot)[:2]
        reach = 0
    else:
        moments = series.statistics[:2]
        if recipe.shortwave and recipe.advanced:
            reach = _reach_in_daylight(series.insolation)
    mean, variance = (_smooth(table, reach) for table in moments)
    return Marginal(mean, variance, daily_bound(series, recipe))


def at_time_scale(marginal: Marginal, recipe: Recipe) -> Marginal:
    """The bound of a monthly mean is the monthly mean of the daily bounds."""
    return (
        marginal._replace(bound=running_mean(marginal.bound, MONTHLY_REACH)) if recipe.monthly else marginal
    )


def _reach_in_daylight(insolation: np.ndarray) -> int | np.ndarray:
    """BCsda's windows shrink so as never to reach into the polar night."""
    dark = insolation == 0
    if not dark.any():
        return DAILY_REACH
    return np.sum([~running_max(dark, reach) for reach in range(1, DAILY_REACH + 1)], axis=0)


def _smooth(table: np.ndarray, reach: int | np.ndarray) -> np.ndarray:
    smooth = running_mean(table, reach)
    # A short window can be empty: a 360-day year skips five days of the climatology.
    for wider in (1, DAILY_REACH):
        if (empty := np.isnan(smooth)).any():
            smooth = np.where(empty, running_mean(table, np.maximum(reach, wider)), smooth)
    return smooth


def is_flat(marginal: Marginal) -> np.ndarray:
    """Mark the days and cells whose distribution has no spread."""
    return (
        (marginal.variance <= (LEAST_SPREAD * marginal.mean) ** 2)
        | (marginal.mean <= 0)
        | (marginal.bound <= 0)
    )


def beta_shapes(marginal: Marginal) -> tuple[np.ndarray, np.ndarray]:
    """Return the beta shapes a and b with these moments. Impossible moments are moved just inside the range."""
    mean = marginal.mean / marginal.bound
    mean = np.where(mean >= 1, NEAR_BOUND, mean)
    share = np.minimum(marginal.variance / marginal.bound**2 / (mean * (1 - mean)), NEAR_BOUND)
    size = np.where(is_flat(marginal), np.nan, 1 / share - 1)
    return mean * size, (1 - mean) * size
