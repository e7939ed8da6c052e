"""The mean and AR model of Eq. 1: AR(2) anomalies about an intercept, a linear trend and three harmonics."""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import Days
from sunwind.numerics.harmonics import LeastSquares, harmonic_terms
from sunwind.numerics.windows import lagged_product, weighted_mean

HARMONICS = 3


def seasonal_terms(days: Days) -> np.ndarray:
    return harmonic_terms(days.fraction_of_year, HARMONICS)


class Fitted(NamedTuple):
    cycle: np.ndarray  # (term, site), at the middle of the years with data
    trend: np.ndarray  # a year
    anomalies: np.ndarray


class MeanModel:
    """Least squares at each site, prepared once for one pattern of gaps."""

    def __init__(self, present: np.ndarray, days: Days) -> None:
        self.squares = LeastSquares(seasonal_terms(days), present)
        self.year = days.year - days.year.mean()

    def fit(self, values: np.ndarray, sites: np.ndarray | slice = slice(None)) -> Fitted:
        """Fit the seasonal cycle and the trend of `values`, whose columns are `sites`.

        The cycle comes first. Fitted together, a trend would take the seasons of a record that spans one new year.
        """
        cycle = self.squares.solve(values, sites)
        present = self.squares.present[:, sites]
        anomalies = values - self.squares.terms @ cycle
        count = np.maximum(present.sum(axis=0), 1)
        middle = self.year @ present / count
        squares = self.year**2 @ present - count * middle**2
        trend = self.year @ np.where(present, anomalies, 0) / np.where(squares > 0.1, squares, np.inf)
        anomalies -= (self.year[:, None] - middle) * trend
        return Fitted(cycle, trend, anomalies)


def autoregression(anomalies: np.ndarray, days: Days) -> tuple[np.ndarray, np.ndarray]:
    """Yule and Walker's AR(2) coefficients as (lag, site), and the standard deviation of the process."""
    variance = np.nan_to_num(weighted_mean(anomalies**2))
    first, second = (
        np.clip(
            np.nan_to_num(lagged_product(anomalies, days, lag)) / np.maximum(variance, 1e-30), -0.99, 0.99
        )
        for lag in (1, 2)
    )
    return np.array([first * (1 - second), second - first**2]) / (1 - first**2), np.sqrt(variance)
