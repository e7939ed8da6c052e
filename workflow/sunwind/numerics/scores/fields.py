"""Distances between two samples of daily fields, each (day, site) and without gaps."""

import numpy as np

ROWS_AT_ONCE = 1000


def _squared_distances(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    squares = one @ (-2 * other.T)
    squares += np.einsum("ij,ij->i", one, one)[:, None]
    squares += np.einsum("ij,ij->i", other, other)
    return np.maximum(squares, 0, out=squares)


class Divergence:
    """Kullback and Leibler's, from the reference, by nearest neighbours (Zhang et al. 2021, Eq. 11).

    D = d / m sum log(nu_k / rho_k) + log(m' / (m - 1)), with k = sqrt(m). It rewards a sample that is too narrow.
    """

    def __init__(self, reference: np.ndarray) -> None:
        self.centre = reference.mean(axis=0)
        self.reference = (reference - self.centre).astype(np.float32)
        self.k = round(len(reference) ** 0.5)
        self.within = self._log_distance(self.reference, self.k)  # each day is its own nearest

    def _log_distance(self, sample: np.ndarray, rank: int) -> float:
        squares = _squared_distances(self.reference, sample)
        squares.partition(rank, axis=1)
        return float(np.log(np.maximum(squares[:, rank], 1e-6)).mean(dtype=np.float64) / 2)

    def of(self, sample: np.ndarray) -> float:
        days, sites = self.reference.shape
        between = self._log_distance((sample - self.centre).astype(np.float32), min(self.k, len(sample)) - 1)
        return sites * (between - self.within) + float(np.log(len(sample) / (days - 1)))


def _summed_distances(one: np.ndarray, other: np.ndarray) -> float:
    if one.shape[1] == 1:
        # On a line, the distances to all lower and all higher values follow from running sums.
        values = one[:, 0].astype(np.float64)
        ordered = np.sort(other[:, 0]).astype(np.float64)
        sums = np.concatenate([[0], np.cumsum(ordered)])
        below = np.searchsorted(ordered, values)
        return float((values * (2 * below - len(ordered)) + sums[-1] - 2 * sums[below]).sum())
    return sum(
        np.sqrt(_squared_distances(one[start : start + ROWS_AT_ONCE], other)).sum(dtype=np.float64)
        for start in range(0, len(one), ROWS_AT_ONCE)
    )


def mean_distance(one: np.ndarray, dates: np.ndarray, other: np.ndarray, other_dates: np.ndarray) -> float:
    """E |X - Y| over pairs of different dates: products that share their weather would else seem nearer."""
    centre = one.mean(axis=0)
    one, other = (one - centre).astype(np.float32), (other - centre).astype(np.float32)
    total = _summed_distances(one, other)
    _, here, there = np.intersect1d(dates, other_dates, return_indices=True)
    same_day = np.linalg.norm(one[here] - other[there], axis=1).sum(dtype=np.float64)
    return float((total - same_day) / (len(one) * len(other) - len(here)))


def energy_distance(one: np.ndarray, dates: np.ndarray, other: np.ndarray, other_dates: np.ndarray) -> float:
    """2 E|X - Y| - E|X - X'| - E|Y - Y'|."""
    within = mean_distance(one, dates, one, dates) + mean_distance(other, other_dates, other, other_dates)
    return 2 * mean_distance(one, dates, other, other_dates) - within
