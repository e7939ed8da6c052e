"""The log-linear transform: log(x / v) up to the threshold v, and x / v - 1 above it.

It keeps kriged values positive and leaves large ones linear. A threshold of NaN stands for no transform.
"""

import numpy as np
from scipy.special import log_ndtr, ndtr

THRESHOLD_PERCENTILE = 20
FLOOR = 0.01  # of the threshold; zeros have no logarithm
NEVER_BELOW = 6.0  # standard deviations above the threshold, from where a variable is plainly normal


def threshold_of(values: np.ndarray) -> float:
    positive = values[values > 0]
    return float(np.percentile(positive, THRESHOLD_PERCENTILE)) if len(positive) else 1.0


def forward(values: np.ndarray, threshold: float) -> np.ndarray:
    values = values.astype(np.float64)
    if np.isnan(threshold):
        return values
    ratio = np.maximum(values / threshold, FLOOR)
    return np.log(np.minimum(ratio, 1)) + np.maximum(ratio - 1, 0)


def backward(field: np.ndarray, threshold: float) -> np.ndarray:
    return field if np.isnan(threshold) else (np.exp(np.minimum(field, 0)) + np.maximum(field, 0)) * threshold


def moments(centre: np.ndarray, variance: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """Mean and standard deviation of `backward` of a normal variable. `backward(centre)` is only its median."""
    spread = np.sqrt(variance)
    if np.isnan(threshold):
        return centre, spread
    mean, sd = centre + 1, spread.copy()
    near = centre < NEVER_BELOW * spread
    m, s = centre[near], np.maximum(spread[near], 1e-12)
    z = m / s
    above, density = ndtr(z), s * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    first = np.exp(m + s**2 / 2 + log_ndtr(-z - s)) + (1 + m) * above + density
    second = (
        np.exp(2 * m + 2 * s**2 + log_ndtr(-z - 2 * s)) + ((1 + m) ** 2 + s**2) * above + (2 + m) * density
    )
    mean[near], sd[near] = first, np.sqrt(np.maximum(second - first**2, 0)) * (spread[near] > 0)
    return mean * threshold, sd * threshold
