"""How near predictions come to the values that they stand for."""

import numpy as np
from scipy.special import ndtr

NORMAL_95 = 1.959964  # half the width of a 95 % interval, in standard deviations
MEASURES = ("r2", "rmse", "cv_rmse", "mae", "mare", "pairs")


def measures(actual: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    """MEASURES, as in Table 2 of Gafurov et al. (2015): R2 is the squared correlation."""
    known = np.isfinite(actual + predicted)
    actual, predicted = actual[known].astype(np.float64), predicted[known]
    if not len(actual):
        return np.array([*[np.nan] * 5, 0])
    miss, size = np.abs(actual - predicted), np.abs(actual)
    rmse, varies = np.sqrt(np.mean(miss**2)), len(actual) > 2 and min(actual.std(), predicted.std()) > 1e-9
    r2 = np.corrcoef(actual, predicted)[0, 1] ** 2 if varies else np.nan
    mare = np.mean(miss[size > 0] / size[size > 0]) if size.any() else np.nan
    return np.array([r2, rmse, rmse / (actual.mean() or np.nan), miss.mean(), mare, len(actual)])


def interval_scores(y: np.ndarray, ends: np.ndarray, reach: np.ndarray, scored: np.ndarray) -> np.ndarray:
    """Coverage, RMSE and CRPS by cell. The CRPS is that of a normal with the same median and interval."""
    lower, median, upper = ends.astype(np.float32)
    error, sd = y - median, np.maximum(reach / NORMAL_95, 1e-12).astype(np.float32)
    z = np.minimum(np.abs(error) / sd, 10)
    crps = np.abs(error) * (2 * ndtr(z) - 1) + sd * (2**0.5 * np.exp(-z * z / 2) - 1) / np.pi**0.5
    days = scored.sum(axis=(1, 2))
    daily = ((lower <= y) & (y <= upper), error**2, crps)
    means = np.array([np.where(scored, each, 0).sum(axis=(1, 2), dtype=np.float64) for each in daily])
    means /= np.where(days, days, np.nan)
    means[1] **= 0.5
    return means
