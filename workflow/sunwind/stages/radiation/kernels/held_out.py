"""The scores of the cross-validation, from one sample for each half of the years and calendar month."""

import numpy as np

from sunwind.core.calendars import SLOT_MONTHS
from sunwind.numerics.scores.safety import by_season
from sunwind.numerics.scores.samples import Sample, describe, distances, p_values
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.radiation.kernels.fluxes import Fluxes
from sunwind.stages.radiation.kernels.subgrid import Groups

RAW = "raw"
SAMPLING = "sampling"  # the reference's odd years against its even ones: what chance alone gives
TIME_SCALES = ("daily", "monthly")
STATISTICS = ("mean", "sd", "skewness", "maximum")
SCORES = (
    *(f"{statistic}_{kind}" for statistic in STATISTICS for kind in ("bias", "error")),
    *("ks", "kuiper", "ks_p", "kuiper_p", "ks_rejected", "kuiper_rejected"),
)
DARK_MONTH = 1.0  # W m-2 of mean insolation; darker months are not scored
FEWEST_DAYS_IN_MONTH = 20
SIGNIFICANCE = 0.1


def _lit_months(series: Fluxes, shortwave: bool) -> np.ndarray:
    """Mark the months that are bright enough to score, as (month, cell)."""
    if not shortwave:
        return np.ones((12, len(series.lat)), dtype=bool)
    return (
        np.array([series.insolation[month == SLOT_MONTHS].mean(axis=0) for month in range(1, 13)])
        >= DARK_MONTH
    )


class Samples:
    """The samples of one series: for each time scale, one for each half of the years and calendar month."""

    def __init__(self, series: Fluxes, halves: list[np.ndarray], shortwave: bool) -> None:
        days = series.days
        self.lit = np.tile(_lit_months(series, shortwave), (len(halves), 1))
        self.of: dict[str, list[Sample]] = {scale: [] for scale in TIME_SCALES}
        for years in halves:
            in_half = np.isin(days.year, years)
            for month in range(1, 13):
                rows = np.flatnonzero(in_half & (days.month == month))
                values = series.values[rows]
                self.of["daily"].append(describe(values, days.number[rows]))
                means = _monthly_means(values, days.year[rows])
                self.of["monthly"].append(describe(means, np.arange(len(means))))


def _monthly_means(values: np.ndarray, year: np.ndarray) -> np.ndarray:
    if not len(values):
        return values
    months = np.split(values, np.flatnonzero(np.diff(year)) + 1)
    means = np.array(
        [month.mean(axis=0) * (1 if len(month) >= FEWEST_DAYS_IN_MONTH else np.nan) for month in months]
    )
    if np.isnan(means).any():
        for row, month in zip(means, months, strict=True):
            row[:] = np.where(
                np.isfinite(month).sum(axis=0) >= FEWEST_DAYS_IN_MONTH, weighted_mean(month), np.nan
            )
    return means


def score(tested: Samples, reference: Samples, crossed: bool = False) -> dict[str, np.ndarray]:
    """Compare samples with the reference's, and return each score as (time scale, cell).

    Biases and p-values are medians over halves and months; the rest are means.
    With `crossed`, each half is compared with the reference's other half. Signed biases then cancel, and are NaN.
    `seasonal_ks` is (season, cell), and of daily values.
    """
    seasonal = {}
    scores: dict[str, list[np.ndarray]] = {name: [] for name in SCORES}
    for scale in TIME_SCALES:
        observed = reference.of[scale]
        pairs = list(
            zip(tested.of[scale], observed[12:] + observed[:12] if crossed else observed, strict=True)
        )
        hidden = np.where(reference.lit, 0, np.nan)
        for name in STATISTICS:
            bias = np.array([getattr(one, name) - getattr(other, name) for one, other in pairs]) + hidden
            scores[f"{name}_bias"].append(_median(bias * np.nan if crossed else bias))
            scores[f"{name}_error"].append(weighted_mean(np.abs(bias)))
        gaps = [distances(*pair) for pair in pairs]
        chances = [p_values(*pair, *gap) for pair, gap in zip(pairs, gaps, strict=True)]
        for n, test in enumerate(("ks", "kuiper")):
            gap = np.array(gaps)[:, n] + hidden
            chance = np.array(chances)[:, n] + hidden
            scores[test].append(weighted_mean(gap))
            if (scale, test) == ("daily", "ks"):
                seasonal["seasonal_ks"] = by_season(gap)
            scores[f"{test}_p"].append(_median(chance))
            scores[f"{test}_rejected"].append(
                weighted_mean(np.where(np.isnan(gap), np.nan, chance < SIGNIFICANCE))
            )
    return {name: np.array(values) for name, values in scores.items()} | seasonal


def _median(values: np.ndarray) -> np.ndarray:
    """Take the median down the first axis, leaving out missing values."""
    ordered = np.sort(values, axis=0)
    last = np.maximum(np.isfinite(values).sum(axis=0) - 1, 0)
    return np.take_along_axis(ordered, np.array([last // 2, (last + 1) // 2]), axis=0).mean(axis=0)


def subgrid_deviations(
    series: Fluxes, groups: Groups, position: tuple[np.ndarray, ...], ratio: tuple[int, ...], shortwave: bool
) -> np.ndarray:
    """The RMS deviation of fine cells from their coarse mean, as (plain or staggered, coarse cell).

    A staggered cell lies half a coarse cell north-east of the plain one that it is filed under. One that
    reaches past the given cells is NaN. `position` has their rows and columns. Each calendar month counts alike.
    """
    count = groups.index.max() + 1
    rows, columns = (axis - axis.min() for axis in position)
    north, east = (steps // 2 for steps in ratio)
    shifted = np.full((rows.max() + north + 1, columns.max() + east + 1), count)
    shifted[rows + north, columns + east] = groups.index
    index = shifted[rows, columns]
    whole = np.bincount(index, minlength=count + 1)[:count] == np.prod(ratio)
    lit = groups.mean(_lit_months(series, shortwave)) > 0
    deviations = np.full((2, count), np.nan)
    for row, grid in zip(deviations, (groups, Groups(index, groups.area)), strict=True):
        squares = grid.mean((series.values - grid.spread(grid.mean(series.values))) ** 2)[:, :count]
        by_month = np.sqrt([weighted_mean(squares[series.days.month == month]) for month in range(1, 13)])
        row[: squares.shape[1]] = weighted_mean(np.where(lit[:, : squares.shape[1]], by_month, np.nan))
    deviations[1, ~whole] = np.nan
    return deviations
