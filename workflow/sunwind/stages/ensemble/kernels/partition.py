"""The split of a projection's variance into model, scenario and internal parts.

Hawkins and Sutton (2009), Bulletin of the American Meteorological Society 90, 1095-1107, with equal weights.
"""

import numpy as np

from sunwind.stages.ensemble.kernels import gaps
from sunwind.stages.ensemble.kernels.smoothing import polynomial

PARTS = ("model", "scenario", "internal")
DEGREE = 4
DECADE = 10
FIRST_YEAR = 2000  # of the internal part, as in xclim: before it, the scenarios repeat one history


def smoothed(runs: np.ndarray, year: np.ndarray) -> np.ndarray:
    """The forced response of (..., year, cell) values."""
    by_year = np.moveaxis(runs, -2, 0)
    fitted, _ = polynomial(by_year.reshape(len(year), -1), year, DEGREE)
    return np.moveaxis(fitted.reshape(by_year.shape), 0, -2)


def complete_block(used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The models and scenarios to split over, from a (model, scenario) mask. Both are empty without two models.

    A model that lacks a scenario would pass its own character off as that of the others. So only models with all
    count, and the rarest scenarios are given up until there are two.
    """
    scenarios = np.argsort(-used.sum(axis=0), kind="stable")
    for kept in range(len(scenarios), 0, -1):
        if len(models := np.flatnonzero(used[:, scenarios[:kept]].all(axis=1))) > 1:
            return models, np.sort(scenarios[:kept])
    return scenarios[:0], scenarios[:0]


def hawkins_sutton(
    runs: np.ndarray, smooth: np.ndarray, year: np.ndarray, baseline: np.ndarray
) -> np.ndarray:
    """The variances of PARTS as (part, year, cell), from (model, scenario, year, cell) values and their `smoothed`.

    `runs` are single members, as a mean of several has less weather.
    `baseline` marks its years. The internal part is that of means of ten years.
    """
    forced = smooth - gaps.mean(smooth[:, :, baseline], axis=2)[:, :, None]
    forced = np.where(np.isfinite(forced).all(axis=1, keepdims=True), forced, np.nan)
    model = np.where(gaps.count(forced[:, 0]) > 1, gaps.mean(gaps.variance(forced)), np.nan)
    scenario = gaps.variance(gaps.mean(forced))
    starts = np.flatnonzero(year[DECADE - 1 :] - year[: max(len(year) - DECADE + 1, 0)] == DECADE - 1)
    late = starts[year[starts] + DECADE // 2 >= FIRST_YEAR]
    starts = late if len(late) >= DECADE else starts
    residual = runs - smooth
    decadal = residual[:, :, starts]
    for step in range(1, DECADE):
        decadal += residual[:, :, starts + step]
    internal = gaps.mean(gaps.variance(decadal / DECADE, axis=(1, 2)))
    parts = np.stack(np.broadcast_arrays(model, scenario, internal))
    return np.where(np.isfinite(parts).all(axis=0), parts, np.nan)


def of_slices(change: np.ndarray, blur: np.ndarray, own_blur: np.ndarray, decadal: np.ndarray) -> np.ndarray:
    """The variances of PARTS as (part, cell) for time slices, where a polynomial would take weather for a response.

    All are (model, scenario, cell): the changes, the variance that weather leaves in them, the part of that which
    is not the shared baseline's, and the variance of the mean of ten years.
    """
    change = np.where(np.isfinite(change + blur).all(axis=1, keepdims=True), change, np.nan)
    models = gaps.count(change[:, 0])
    blur, own_blur, internal = (
        gaps.mean(np.where(np.isfinite(change), part, np.nan), axis=(0, 1))
        for part in (blur, own_blur, decadal)
    )
    model = gaps.mean(gaps.variance(change)) - blur * gaps.ratio(models - 1, models)
    scenario = gaps.variance(gaps.mean(change)) - gaps.ratio(own_blur, models) * (1 - 1 / change.shape[1])
    return np.where(models > 1, np.maximum([model, scenario, internal], 0), np.nan)
