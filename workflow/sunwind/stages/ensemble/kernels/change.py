"""Each model's change against its own baseline, and what the models say together."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sunwind.numerics import exceedance
from sunwind.stages.ensemble.kernels import gaps
from sunwind.stages.ensemble.kernels.smoothing import polynomial

# These three are those of the Atlas of the IPCC's sixth assessment (Gutierrez et al. 2021, Cross-Chapter Box Atlas.1).
CONFIDENCE = 0.9  # that a model's change is not its weather
MOST_MODELS = 0.66  # must show such a change, for that of the ensemble to stand out
AGREED = 0.8  # of the models must share a sign


class Climate(NamedTuple):
    """The mean of a period."""

    mean: np.ndarray
    variance: np.ndarray  # what the weather leaves in the mean of one member
    freedom: np.ndarray  # of that variance
    blur: np.ndarray  # what it leaves in the mean of all members


class Change(NamedTuple):
    change: np.ndarray
    error: np.ndarray  # the standard deviation that the weather of both periods leaves in one member
    significant: np.ndarray
    blur: np.ndarray  # the one that it leaves in the mean of all members


def enough(years: np.ndarray, length: np.ndarray | int) -> np.ndarray:
    """Whether so many years may stand for a period of this length, which takes two thirds of it."""
    return 3 * years >= 2 * length


def climate(annual: np.ndarray, year: np.ndarray, length: int) -> Climate:
    """Describe a period from its (..., member, year, cell) values.

    The real climate has one weather, so a change is held against that of one member, however many are averaged.
    """
    mean, blur, freedom = _described(gaps.mean(annual, axis=-3), year, length)
    variance = gaps.mean(_described(annual, year, length)[1], axis=-2) if annual.shape[-3] > 1 else blur
    return Climate(mean, variance, freedom, blur)


def _described(annual: np.ndarray, year: np.ndarray, length: int) -> np.ndarray:
    """The mean of (..., year, cell) values, its variance, and the freedom of that. Weather is what a trend leaves."""
    shape = (*annual.shape[:-2], annual.shape[-1])
    if not len(year):
        return np.full((3, *shape), np.nan)
    series = np.moveaxis(annual, -2, 0).reshape(len(year), -1)
    years = gaps.count(series)
    fitted, freedom = polynomial(series, year, 1)
    residual = series - fitted
    lag = exceedance.variability(residual, year).persistence
    variance = gaps.ratio(np.nansum(residual**2, axis=0), freedom * years) * (1 + lag) / (1 - lag)
    figures = (gaps.mean(series), variance, freedom)
    return np.where(enough(years, length), figures, np.nan).reshape(3, *shape)


def departure(values: np.ndarray, baseline: np.ndarray, relative: bool) -> np.ndarray:
    """In % of the baseline, or as a difference."""
    return 100 * gaps.ratio(values - baseline, baseline) if relative else values - baseline


def change_between(before: Climate, after: Climate, relative: bool) -> Change:
    """The change, with Welch's test against the weather."""
    change = departure(after.mean, before.mean, relative)
    variance = before.variance + after.variance
    shares = gaps.ratio(before.variance**2, before.freedom) + gaps.ratio(after.variance**2, after.freedom)
    freedom = np.nan_to_num(gaps.ratio(variance**2, shares), nan=1)
    scale = gaps.ratio(np.array(100), before.mean) if relative else 1
    error = np.sqrt(variance) * scale
    significant = np.abs(change) > special.stdtrit(freedom, (1 + CONFIDENCE) / 2) * error
    return Change(change, error, significant, np.sqrt(before.blur + after.blur) * scale)


def consensus(found: Change) -> dict[str, np.ndarray]:
    """What the models along the first axis say together."""
    change = found.change
    models = gaps.count(change)
    median = gaps.median(change)
    rising, falling = (change > 0).sum(axis=0), (change < 0).sum(axis=0)
    significant = gaps.ratio(found.significant.sum(axis=0), gaps.count(found.error))
    return {
        "models": models,
        "median": median,
        "min": np.fmin.reduce(change),
        "max": np.fmax.reduce(change),
        "agreement": gaps.ratio(np.maximum.reduce([rising, falling, models - rising - falling]), models),
        "signal_to_noise": gaps.ratio(np.abs(median), np.sqrt(gaps.mean(found.error**2))),
        "significant": significant,
        "stands_out": np.where(np.isfinite(significant), significant >= MOST_MODELS, np.nan),
    }
