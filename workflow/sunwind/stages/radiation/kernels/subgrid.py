"""Between fine cells and the coarse cells that hold them (Lange 2018, Sects. 3.1.3 and 3.2.1)."""

from dataclasses import dataclass

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.numerics.windows import fold_years, running_mean
from sunwind.stages.radiation.kernels.fluxes import DAILY_REACH, Fluxes
from sunwind.stages.radiation.kernels.marginals import NEAR_BOUND, Marginal, estimate
from sunwind.stages.radiation.kernels.recipe import Recipe

LARGEST_VARIANCE_SHARE = 0.4
FEWEST_YEARS_FOR_CORRELATION = 4


@dataclass(frozen=True)
class Groups:
    """The fine cells of a tile, grouped by the coarse cell that holds them."""

    index: np.ndarray  # for each fine cell, its coarse one: 0, 1, ...
    area: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Average (time, fine) to (time, coarse), by area, over the cells that have a value."""
        return _group_means(np.ascontiguousarray(values, dtype=np.float64), self.index, self.area)

    def aggregate(self, series: Fluxes) -> Fluxes:
        return series.across_cells(self.mean, self.mean(series.lat[None])[0])

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Repeat (..., coarse) values as (..., fine)."""
        return np.take(values, self.index, axis=-1)

    def first(self, values: np.ndarray) -> np.ndarray:
        """Take each coarse cell's value from its first fine cell, which undoes `spread`."""
        return np.take(values, np.unique(self.index, return_index=True)[1], axis=-1)


@kernel
def _group_means(values: np.ndarray, index: np.ndarray, area: np.ndarray) -> np.ndarray:
    means = np.zeros((len(values), index.max() + 1))
    weight = np.empty(means.shape[1])
    for t in range(len(values)):
        weight[:] = 0.0
        for cell, group in enumerate(index):
            if values[t, cell] == values[t, cell]:
                means[t, group] += area[cell] * values[t, cell]
                weight[group] += area[cell]
        for group in range(len(weight)):
            means[t, group] /= weight[group]
    return means


def disaggregate(fine: np.ndarray, bound: np.ndarray, coarse: np.ndarray, groups: Groups) -> np.ndarray:
    """Variant 1: scale the fine values, or their distances to their bounds, to average to `coarse`.

    Where even the bounds average to less, they are raised in proportion.
    """
    clamped = np.clip(fine, 0, bound)
    mean = groups.mean(clamped)
    top = groups.mean(np.where(np.isnan(clamped), np.nan, bound))
    with np.errstate(invalid="ignore", divide="ignore"):
        lowered = coarse <= mean
        raised = coarse > top
        of_value = np.where(lowered, np.where(mean > 0, coarse / mean, 0), (top - coarse) / (top - mean))
        of_value[raised] = 0
        of_bound = np.where(lowered, 0, np.where(raised, coarse / top, 1 - of_value))
    unbounded = raised & (top == 0)
    of_bound[unbounded] = 0
    rest = np.where(unbounded, coarse, 0)
    return groups.spread(of_value) * clamped + groups.spread(of_bound) * bound + groups.spread(rest)


def shift_to(fine: np.ndarray, coarse: np.ndarray, groups: Groups) -> np.ndarray:
    """Add one offset to a coarse cell's fine cells so that they average to it; scale if one would fall below 0."""
    mean = groups.mean(fine)
    shifted = fine + groups.spread(coarse - mean)
    negative = groups.spread(groups.mean(shifted < 0) > 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(negative, fine * groups.spread(coarse / mean), shifted)


def downscale_moments(
    series: Fluxes, fine: Marginal, coarse: Marginal, groups: Groups, recipe: Recipe
) -> Marginal:
    """Variant 2: the fine cells' targets, which aggregate to the coarse one and keep the model's pattern."""
    mean = shift_to(fine.mean, coarse.mean, groups)
    bound = shift_to(fine.bound, coarse.bound, groups)
    aggregated = _variance_of_mean(series, fine.variance, groups, recipe)
    with np.errstate(invalid="ignore", divide="ignore"):
        factor = np.where(aggregated > 0, coarse.variance / aggregated, coarse.variance * 0)
    return Marginal(mean, fine.variance * groups.spread(factor), bound)


def keep_unimodal(target: Marginal) -> Marginal:
    """Variant 2: a mean stays under its bound, and the variance under 0.4 mean (bound - mean)."""
    mean = np.where(target.mean > target.bound, NEAR_BOUND * target.bound, target.mean)
    largest = LARGEST_VARIANCE_SHARE * mean * (target.bound - mean)
    return Marginal(mean, np.minimum(target.variance, largest), target.bound)


def _variance_of_mean(series: Fluxes, variance: np.ndarray, groups: Groups, recipe: Recipe) -> np.ndarray:
    """Sum the variance of each coarse mean (Eq. 2), with correlations averaged over 25 days as Fisher's z."""
    folded = fold_years(series.monthly if recipe.monthly else series.values, series.days)
    folded = np.ascontiguousarray(folded.transpose(2, 0, 1))
    present = np.isfinite(variance)
    weighted_sd = np.where(present, groups.area * np.sqrt(variance), 0)
    total = np.zeros((len(variance), groups.index.max() + 1))
    for group in range(total.shape[1]):
        cells = np.flatnonzero(groups.index == group)
        for n, cell in enumerate(cells.tolist()):
            total[:, group] += weighted_sd[:, cell] ** 2
            if len(others := cells[:n]):
                correlation = np.tanh(
                    running_mean(np.arctanh(_correlations(folded, cell, others)), DAILY_REACH)
                )
                products = weighted_sd[:, [cell]] * weighted_sd[:, others]
                total[:, group] += 2 * np.where(products > 0, correlation * products, 0).sum(axis=1)
        with np.errstate(invalid="ignore"):
            total[:, group] /= (present[:, cells] * groups.area[cells]).sum(axis=1) ** 2
    # With too few years for correlations, the aggregate's own variance estimates the same thing.
    if (unknown := np.isnan(total) & (groups.mean(present) > 0)).any():
        total = np.where(unknown, estimate(groups.aggregate(series), recipe).variance, total)
    return total


@kernel
def _correlations(folded: np.ndarray, cell: int, others: np.ndarray) -> np.ndarray:
    """Correlate a cell with others across their shared years, as (day, other). `folded` is (cell, year, day)."""
    days = folded.shape[2]
    correlation = np.empty((days, len(others)))
    sums = np.empty((6, days))
    n, sx, sy, sxx, syy, sxy = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    for column, other in enumerate(others):
        sums[:] = 0.0
        for year in range(folded.shape[1]):
            for day in range(days):
                x, y = folded[cell, year, day], folded[other, year, day]
                both = x + y == x + y
                x, y = (x, y) if both else (0.0, 0.0)
                n[day] += both
                sx[day] += x
                sy[day] += y
                sxx[day] += x * x
                syy[day] += y * y
                sxy[day] += x * y
        for day in range(days):
            spread_x, spread_y = sxx[day] - sx[day] ** 2 / n[day], syy[day] - sy[day] ** 2 / n[day]
            r = (sxy[day] - sx[day] * sy[day] / n[day]) / np.sqrt(spread_x * spread_y)
            varies = spread_x > 1e-12 * sxx[day] and spread_y > 1e-12 * syy[day]
            known = varies and n[day] >= FEWEST_YEARS_FOR_CORRELATION
            correlation[day, column] = max(min(r, 1 - 1e-9), -1 + 1e-9) if known else np.nan
    return correlation
