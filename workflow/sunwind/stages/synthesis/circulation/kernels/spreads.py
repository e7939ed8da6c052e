"""How series vary together from day to day, from month to month and from year to year."""

from typing import NamedTuple

import numpy as np

from sunwind.numerics.windows import lagged_product, weighted_mean
from sunwind.stages.synthesis.circulation.kernels.types import HALVES, half_of
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Record

FEWEST_YEARS = 5  # for a spread between years
MONTHS_A_HALF = 6


class Spreads(NamedTuple):
    """Covariances of anomalies. They are NaN where the record is too short."""

    lag_one: np.ndarray  # (half, series): of consecutive days
    monthly: np.ndarray  # (half, series, series): of the means of calendar months
    annual: np.ndarray  # (series, series): of the means of calendar years
    next_year: np.ndarray  # (series): of consecutive years

    def less(self, other: "Spreads") -> "Spreads":
        return Spreads(*(own - theirs for own, theirs in zip(self, other, strict=True)))


def spreads_of(record: Record, weights: np.ndarray) -> Spreads:
    """`weights` says, as (day of the year, series), how much each day counts in its year's mean."""
    anomalies = Record(statistics.anomalies(record), record.days)
    halves = [anomalies.on(half_of(record.days) == half) for half in range(len(HALVES))]
    annual = statistics.annual_means(anomalies, weights)
    annual -= weighted_mean(annual)
    variance = _covariance(annual, 1, FEWEST_YEARS)
    years = np.maximum(np.isfinite(annual).sum(axis=0), 1)
    return Spreads(
        np.array([lagged_product(*half, 1) for half in halves]),
        np.array(
            [
                _covariance(statistics.monthly_means(*half), MONTHS_A_HALF, 2 * MONTHS_A_HALF)
                for half in halves
            ]
        ),
        variance,
        # Departures from their own mean are correlated by -1 / n.
        weighted_mean(annual[1:] * annual[:-1]) + variance.diagonal() / years,
    )


def _covariance(anomalies: np.ndarray, fitted_means: int, fewest: int) -> np.ndarray:
    present = np.isfinite(anomalies).astype(float)
    count = present.T @ present
    filled = np.nan_to_num(anomalies)
    return filled.T @ filled / np.where(count >= fewest, count - fitted_means, np.nan)
