"""Whether a regression suits the data: shared weather, and the errors' memory."""

from functools import cache

import numpy as np

ORDERS = ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1))
LAGS = 32
PARAMETERS = np.linspace(-0.92, 0.92, 47)


def anomaly_correlation(y: np.ndarray, x: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    """Correlate y (cell, time) with each x, both without their seasonal cycle, giving (predictor, cell)."""
    basis = np.vstack([np.ones(y.shape[1]), seasons])
    present = np.isfinite(y + x.sum(axis=0))
    size = len(basis)
    gram = (present @ (basis[:, None] * basis).reshape(size**2, -1).T).reshape(-1, size, size)
    inverse = np.linalg.inv(gram + 1e-7 * np.eye(size))

    def anomaly(series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = np.where(present, series, 0).astype(np.float64)
        left = (values - (inverse @ (values @ basis.T)[..., None])[..., 0] @ basis) * present
        squares = np.vecdot(left, left)
        return left, np.sqrt(np.where(squares > 1e-10 * np.vecdot(values, values), squares, np.nan))

    observed, length = anomaly(y)
    return np.array([np.vecdot(observed, other) / (length * norm) for other, norm in map(anomaly, x)])


@cache
def _filters(order: tuple[int, int]) -> np.ndarray:
    """The weights, as (candidate, lag), that turn autocovariances into a model's innovation variance."""
    count = sum(order)
    first, second = (
        grid.reshape(-1, 1) for grid in np.meshgrid(*(PARAMETERS if count > n else [0.0] for n in (0, 1)))
    )
    lag = np.exp(-1j * np.linspace(0, np.pi, 129))
    if order == (1, 1):
        response = (1 - first * lag) / (1 - second * lag)
    else:  # by partial autocorrelations, which keep every candidate stationary and invertible
        response = (1 - first * (1 - second) * lag - second * lag**2) ** (-1 if order[1] else 1)
    return np.fft.irfft(np.abs(response) ** 2)[:, :LAGS] * np.where(np.arange(LAGS), 2, 1)


def order_criteria(residual: np.ndarray, present: np.ndarray, skipped: np.ndarray) -> np.ndarray:
    """AIC and BIC by Whittle's likelihood, less those of independent errors, as (2, order, cell).

    `residual` is (cell, year, step), and 0 where it is not `present`.
    """
    position = np.cumsum(np.minimum(skipped, LAGS) + 1, axis=1)
    series = np.zeros((*residual.shape[:2], position.max() + LAGS))
    series[:, np.arange(len(position))[:, None], position] = residual
    flat = series.reshape(len(series), -1)
    sums = np.array([np.vecdot(flat[:, lag:], flat[:, : flat.shape[1] - lag]) for lag in range(LAGS)])
    correlation = sums / np.where(sums[0] > 0, sums[0], np.nan)
    days, counts = np.maximum(present.sum(axis=(1, 2)), 1), np.sum(ORDERS, axis=1)[:, None]
    variance = np.array([(_filters(order) @ correlation).min(axis=0) for order in ORDERS])
    misfit = days * np.log(np.maximum(variance, 1e-6))
    return np.array([misfit + 2 * counts, misfit + np.log(days) * counts])
