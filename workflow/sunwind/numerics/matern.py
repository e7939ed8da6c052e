"""The Matern correlation, 2^(1 - v) / Gamma(v) h^v K_v(h), with h = sqrt(2 v) distance / range.

Use chordal distance: with great-circle distance it is not positive definite for v > 1/2.
"""

import numpy as np
from scipy import special

SMOOTHNESS = (0.5, 1.0, 1.5, 2.5)  # those that are quick to compute, and that fits choose from


def matern(distance: np.ndarray, range_km: float, smoothness: float) -> np.ndarray:
    h = distance * (np.sqrt(2 * smoothness) / range_km)
    if smoothness == 0.5:
        return np.exp(-h)
    if smoothness == 1.5:
        return (1 + h) * np.exp(-h)
    if smoothness == 2.5:
        return (1 + h * (1 + h / 3)) * np.exp(-h)
    h = np.maximum(h, 1e-30)
    if smoothness == 1:
        return h * special.k1(h)
    return 2 ** (1 - smoothness) / special.gamma(smoothness) * h**smoothness * special.kv(smoothness, h)


def wave_number_density(number: np.ndarray, range_km: float, smoothness: float) -> np.ndarray:
    """The share of the variance for each unit of log |k|, in three dimensions."""
    scaled = number * range_km / np.sqrt(2 * smoothness)
    return 2 * scaled**3 / (1 + scaled**2) ** (smoothness + 1.5) / special.beta(1.5, smoothness)
