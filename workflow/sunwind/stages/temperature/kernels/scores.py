"""How far a series lies from the reference, from one sample for each half of the years and calendar month."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunwind.numerics.scores.safety import by_month, by_season, monthly_distances
from sunwind.numerics.scores.samples import Sample
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.temperature.kernels.temperatures import Temperatures

SCORES = ("ks", "mean_bias", "mean_error", "sd_bias", "sd_error")
PERCENTILES = np.array([1, 2, 5, *range(10, 100, 10), 95, 98, 99])


class Scores(NamedTuple):
    """The last axis is the cell."""

    overall: dict[str, np.ndarray]  # each of SCORES
    seasonal_ks: np.ndarray
    monthly_bias: np.ndarray  # (mean or sd, month, cell)
    quantile_bias: np.ndarray  # (season, percentile, cell)


def samples_of(series: Temperatures, halves: Sequence[np.ndarray]) -> list[Sample]:
    """The twelve months of the first half of the years, and then those of the second."""
    return [month for years in halves for month in by_month(series, np.isin(series.days.year, years))]


def score(tested: Sequence[Sample], observed: Sequence[Sample]) -> Scores:
    """A bias is the mean over halves and months, and an error the mean of its size. Small samples are left out."""
    ks = monthly_distances(tested, observed)
    unscored = np.where(np.isnan(ks), np.nan, 0)
    pairs = list(zip(tested, observed, strict=True))
    biases = {
        "mean": np.array([one.mean - other.mean for one, other in pairs]) + unscored,
        "sd": np.array([one.sd - other.sd for one, other in pairs]) + unscored,
    }
    overall = {"ks": weighted_mean(ks)}
    for name, bias in biases.items():
        overall |= {f"{name}_bias": weighted_mean(bias), f"{name}_error": weighted_mean(np.abs(bias))}
    monthly = np.array([weighted_mean(bias.reshape(-1, 12, ks.shape[1])) for bias in biases.values()])
    quantiles = np.array([_percentiles(one) - _percentiles(other) for one, other in pairs])
    return Scores(overall, by_season(ks), monthly, by_season(quantiles + unscored[:, None]))


def _percentiles(sample: Sample) -> np.ndarray:
    if not sample.ordered.shape[1]:
        return np.full((len(PERCENTILES), len(sample.size)), np.nan)
    ranks = PERCENTILES * sample.size[:, None] // 100
    return np.take_along_axis(sample.ordered, ranks, axis=1).T
