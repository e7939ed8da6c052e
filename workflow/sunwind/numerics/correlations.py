"""Correlation matrices of series with gaps."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigh

SMALLEST_EIGENVALUE = 1e-4


def pairwise_correlation(values: np.ndarray, fewest: int = 10) -> np.ndarray:
    """Of (time, site), over the days that each pair has; NaN for a pair with fewer, or without variance."""
    present = np.isfinite(values)
    filled = np.where(present, values, 0.0)
    filled -= present * (filled.sum(axis=0) / np.maximum(present.sum(axis=0), 1))
    products = filled.T @ filled
    with np.errstate(invalid="ignore", divide="ignore"):
        if present.all():
            scale = np.where(
                (products.diagonal() > 1e-12) & (len(values) >= fewest), products.diagonal() ** -0.5, np.nan
            )
            products *= scale
            return np.multiply(products, scale[:, None], out=products)
        mask = present.astype(np.float64)
        count, sums = mask.T @ mask, filled.T @ mask
        squares = (filled**2).T @ mask - sums**2 / count
        squares[(count < fewest) | (squares <= 1e-12)] = np.nan
        return (products - sums * sums.T / count) / np.sqrt(squares * squares.T)


def positive_definite(correlation: np.ndarray) -> np.ndarray:
    """The same matrix if it is so already; else with its eigenvalues raised, and 1 on its diagonal again."""
    try:
        np.linalg.cholesky(correlation)
    except np.linalg.LinAlgError:
        values, vectors = eigh(correlation, driver="evd", check_finite=False)
        vectors *= np.sqrt(np.maximum(values, SMALLEST_EIGENVALUE))
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        return vectors @ vectors.T
    return correlation


def gap_patterns(missing: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each pattern of gaps in (time, site): the days that have it, and the sites that it lacks."""
    days: dict[bytes, list[int]] = {}
    for day in np.flatnonzero(missing.any(axis=1)).tolist():
        days.setdefault(missing[day].tobytes(), []).append(day)
    return ((np.array(rows), np.flatnonzero(missing[rows[0]])) for rows in days.values())
