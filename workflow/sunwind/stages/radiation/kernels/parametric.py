"""Quantile mapping between normal or beta distributions (Lange 2018, Sect. 3.1).

y = F_target^-1(F_model(x)), with each distribution's mean, variance and bound taken by day of the year.
Monthly methods map 31-day running means, and scale each day by its mean's change.
"""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import with_leap_day
from sunwind.numerics.windows import daily_statistics, running_max, running_mean
from sunwind.stages.radiation.kernels.beta import map_beta
from sunwind.stages.radiation.kernels.bounds import daily_bound
from sunwind.stages.radiation.kernels.series import DAILY_REACH, MONTHLY_REACH, Series
from sunwind.stages.radiation.methods import Method

# A standard deviation under this share of the mean is rounding in single precision, not weather.
LEAST_SPREAD = 1e-6
NEAR_BOUND = 0.99


class Marginal(NamedTuple):
    """Each is (365, cell)."""

    mean: np.ndarray
    variance: np.ndarray
    bound: np.ndarray


def estimate(series: Series, method: Method) -> Marginal:
    """Mean and variance at the method's time scale, with the bound of daily values."""
    reach: int | np.ndarray = DAILY_REACH
    if method.monthly:
        moments, reach = daily_statistics(series.monthly, series.days.slot)[:2], 0
    else:
        moments = series.statistics[:2]
        if method.shortwave and method.advanced:
            reach = _reach_in_daylight(series.insolation)
    mean, variance = (_smooth(table, reach) for table in moments)
    return Marginal(mean, variance, daily_bound(series, method))


def at_time_scale(marginal: Marginal, method: Method) -> Marginal:
    """The bound of a monthly mean is the monthly mean of the daily bounds."""
    return (
        marginal._replace(bound=running_mean(marginal.bound, MONTHLY_REACH)) if method.monthly else marginal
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


def transfer(series: Series, model: Marginal, target: Marginal, method: Method) -> np.ndarray:
    """The corrected values, before limits. No light stays no light."""
    model, target = (Marginal(*map(with_leap_day, marginal)) for marginal in (model, target))
    values, slot = series.monthly if method.monthly else series.values, series.days.slot
    with np.errstate(invalid="ignore", divide="ignore"):
        mapped = (_map_normal if method.normal else _map_beta)(values, slot, model, target)
        known = np.isfinite(model.variance + target.variance)
        if (flat := known & (_is_flat(model) | _is_flat(target))).any():
            times, cells = np.nonzero(flat[slot])
            scale = np.where(model.mean > 0, target.mean / model.mean, 1.0)
            mapped[times, cells] = values[times, cells] * scale[slot[times], cells]
        if method.monthly:
            mapped *= np.where(values > 0, series.values / values, series.values)
    return mapped


def _is_flat(marginal: Marginal) -> np.ndarray:
    """A distribution without spread has no quantiles to match, so such days are scaled by the means."""
    return (
        (marginal.variance <= (LEAST_SPREAD * marginal.mean) ** 2)
        | (marginal.mean <= 0)
        | (marginal.bound <= 0)
    )


def _map_normal(values: np.ndarray, slot: np.ndarray, model: Marginal, target: Marginal) -> np.ndarray:
    slope = np.sqrt(target.variance / model.variance)
    return values * slope[slot] + (target.mean - slope * model.mean)[slot]


def _map_beta(values: np.ndarray, slot: np.ndarray, model: Marginal, target: Marginal) -> np.ndarray:
    fraction = model.bound[slot]
    np.clip(np.divide(values, fraction, out=fraction), 0, 1, out=fraction)
    mapped = map_beta(fraction, slot, *beta_shapes(model), *beta_shapes(target))
    mapped *= target.bound[slot]
    return mapped


def beta_shapes(marginal: Marginal) -> tuple[np.ndarray, np.ndarray]:
    """By the method of moments. Moments that no beta distribution has are moved just inside its range."""
    mean = marginal.mean / marginal.bound
    mean = np.where(mean >= 1, NEAR_BOUND, mean)
    share = np.minimum(marginal.variance / marginal.bound**2 / (mean * (1 - mean)), NEAR_BOUND)
    size = np.where(_is_flat(marginal), np.nan, 1 / share - 1)
    return mean * size, (1 - mean) * size
