"""How alike two samples are, for many cells at once. NaN is skipped."""

from typing import NamedTuple

import numpy as np
from scipy.special import kolmogorov

from sunwind.numerics.compiling import kernel


class Sample(NamedTuple):
    """One sample for each cell."""

    ordered: np.ndarray  # (cell, value), ascending, NaN last
    size: np.ndarray
    mean: np.ndarray
    sd: np.ndarray
    skewness: np.ndarray
    maximum: np.ndarray
    lag_one: np.ndarray


def describe(values: np.ndarray, number: np.ndarray) -> Sample:
    """Of a (time, cell) series. Steps whose `number` differs by 1 are neighbours in the autocorrelation."""
    ordered = np.ascontiguousarray(values.T, dtype=np.float32)
    ordered.sort(axis=1)
    size, mean, second, third, lagged, pairs = _sums(np.ascontiguousarray(values, dtype=np.float64), number)
    with np.errstate(invalid="ignore", divide="ignore"):
        variance = second / size
        skewness = np.where(variance > 1e-12, third / size / variance**1.5, np.nan)
        lag_one = np.where((variance > 1e-12) & (pairs > 0), lagged / pairs / variance, 0.0)
        sd = np.sqrt(np.where(size > 1, second / (size - 1), np.nan))
    maximum = np.fmax.reduce(ordered, axis=1, initial=np.nan)
    return Sample(ordered, size.astype(np.int64), mean, sd, skewness, maximum, lag_one)


@kernel
def _sums(values: np.ndarray, number: np.ndarray) -> np.ndarray:
    times, cells = values.shape
    sums = np.zeros((6, cells))
    size, mean, second, third, lagged, pairs = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    for t in range(times):
        for cell in range(cells):
            x = values[t, cell]
            size[cell] += x == x
            mean[cell] += x if x == x else 0.0
    for cell in range(cells):
        mean[cell] /= size[cell]
    for t in range(times):
        for cell in range(cells):
            x = values[t, cell] - mean[cell]
            second[cell] += x * x if x == x else 0.0
            third[cell] += x * x * x if x == x else 0.0
        if t > 0 and number[t] == number[t - 1] + 1:
            for cell in range(cells):
                product = (values[t, cell] - mean[cell]) * (values[t - 1, cell] - mean[cell])
                lagged[cell] += product if product == product else 0.0
                pairs[cell] += product == product
    return sums


def distances(one: Sample, other: Sample) -> tuple[np.ndarray, np.ndarray]:
    """The two-sample statistics of Kolmogorov-Smirnov and of Kuiper."""
    above, below = _largest_gaps(one.ordered, one.size, other.ordered, other.size)
    return np.maximum(above, below), above + below


@kernel
def _largest_gaps(
    one: np.ndarray, sizes: np.ndarray, other: np.ndarray, other_sizes: np.ndarray
) -> np.ndarray:
    """How far the first distribution function rises above the second, and falls below it."""
    gaps = np.full((2, len(one)), np.nan)
    for cell in range(len(one)):
        n, m = sizes[cell], other_sizes[cell]
        i = j = above = below = 0
        while i < n and j < m:
            x = min(one[cell, i], other[cell, j])
            i, j = i + (one[cell, i] == x), j + (other[cell, j] == x)
            while i < n and one[cell, i] == x:
                i += 1
            while j < m and other[cell, j] == x:
                j += 1
            above, below = max(above, i * m - j * n), max(below, j * n - i * m)
        if n > 0 and m > 0:
            gaps[0, cell], gaps[1, cell] = above / (n * m), below / (n * m)
    return gaps


def p_values(one: Sample, other: Sample, ks: np.ndarray, kuiper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lange (2018), Eqs. C3 and C4, with each sample's size reduced by its lag-1 autocorrelation."""
    n, m = (np.maximum(sample.size * (1 - np.clip(sample.lag_one, -1, 1)), 1) for sample in (one, other))
    root = np.sqrt(n * m / (n + m))
    scaled = (root + 0.155 + 0.24 / root) * kuiper
    terms = (np.arange(1, 13)[:, None] * scaled) ** 2
    # Below 0.4 the series converges slowly, and its sum is 1 to seven digits.
    kuiper_p = np.where(scaled < 0.4, 1.0, 2 * ((4 * terms - 1) * np.exp(-2 * terms)).sum(axis=0))
    return kolmogorov((root + 0.12 + 0.11 / root) * ks), np.clip(kuiper_p, 0, 1)
