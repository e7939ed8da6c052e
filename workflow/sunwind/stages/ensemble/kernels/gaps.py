"""Statistics of the values that are there. Where none is, they are missing, without a warning."""

import numpy as np


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """A quotient that is missing where the divisor is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def count(values: np.ndarray, axis: int | tuple[int, ...] = 0) -> np.ndarray:
    return np.isfinite(values).sum(axis=axis)


def mean(values: np.ndarray, axis: int | tuple[int, ...] = 0) -> np.ndarray:
    return ratio(np.asarray(np.nansum(values, axis=axis, dtype=np.float64)), count(values, axis))


def variance(values: np.ndarray, axis: int | tuple[int, ...] = 0, ddof: int = 0) -> np.ndarray:
    squares = (values - np.expand_dims(mean(values, axis), axis)) ** 2
    return ratio(np.nansum(squares, axis=axis), count(values, axis) - ddof)


def median(values: np.ndarray) -> np.ndarray:
    """Along the first axis."""
    ordered = np.sort(values, axis=0)
    last = np.maximum(count(values) - 1, 0)
    return np.take_along_axis(ordered, np.stack([last // 2, (last + 1) // 2]), axis=0).mean(axis=0)
