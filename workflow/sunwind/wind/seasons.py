"""The mean and AR model of Eq. 1: AR(2) anomalies about an intercept, a linear trend and three harmonics."""

from typing import NamedTuple

import numpy as np

from sunwind.calendars import Days
from sunwind.windows import weighted_mean

HARMONICS = 3
RIDGE = 1e-6  # keeps a record of one season, or of one year, solvable


def seasonal_terms(days: Days) -> np.ndarray:
    """(time, term): the intercept and the harmonics."""
    angle = 2 * np.pi * np.outer(days.fraction_of_year, np.arange(1, HARMONICS + 1))
    return np.column_stack([np.ones(len(days)), np.sin(angle), np.cos(angle)])


class Fitted(NamedTuple):
    cycle: np.ndarray  # (term, site), at the middle of the years with data
    trend: np.ndarray  # a year
    anomalies: np.ndarray


class MeanModel:
    """Least squares at each site, prepared once for one pattern of gaps."""

    def __init__(self, present: np.ndarray, days: Days) -> None:
        self.present = present
        self.terms = np.column_stack([seasonal_terms(days), days.year - days.year.mean()])
        count, size = np.maximum(present.sum(axis=0), 1), self.terms.shape[1]
        products = (self.terms[:, :, None] * self.terms[:, None]).reshape(len(days), -1)
        normal = (present.T @ products).reshape(-1, size, size)
        self.middle = normal[:, 0, -1] / count
        self.inverse = np.linalg.inv(
            normal + RIDGE * count[:, None, None] * np.diag([1e-6, *np.ones(size - 1)])
        )

    def fit(self, values: np.ndarray, sites: np.ndarray | slice = slice(None)) -> Fitted:
        """`values` has the columns `sites`."""
        sums = np.where(self.present[:, sites], values, 0).T @ self.terms
        coefficients = (self.inverse[sites] @ sums[..., None])[..., 0].T
        cycle = coefficients[:-1].copy()
        cycle[0] += coefficients[-1] * self.middle[sites]
        return Fitted(cycle, coefficients[-1], values - self.terms @ coefficients)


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


def lagged_product(anomalies: np.ndarray, days: Days, lag: int) -> np.ndarray:
    apart = days.number[lag:] - days.number[:-lag] == lag
    return weighted_mean((anomalies[lag:] * anomalies[:-lag])[apart])
