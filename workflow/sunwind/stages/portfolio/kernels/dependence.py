"""How plants vary together: whether they share their weather, and which mix of them is steadiest."""

import numpy as np
from scipy import special

LAGS = 3  # days over which the changes from one day to the next are themselves correlated
FEWEST_DAYS = 50  # of a calendar month, for it to count


class Link:
    """Gathers, member by member, the evidence that plants' changes from day to day are related.

    Changes are free of the seasons and of trends. Each calendar month has its own correlation, since that of sun and
    wind can change sign in the course of the year.
    """

    def __init__(self, plants: int) -> None:
        self._products = np.zeros((12, plants, plants))
        self._days = np.zeros(12)
        self._lagged = np.zeros((LAGS + 1, plants))

    def add(self, daily: np.ndarray, month: np.ndarray) -> None:
        """`daily` is (day, plant), and `month` counts from 1."""
        changes = np.diff(daily, axis=0)
        whole = np.isfinite(changes).all(axis=1)
        changes = changes[whole]
        month = month[1:][whole]
        for n in range(12):
            own = changes[month == n + 1]
            self._products[n] += own.T @ own
            self._days[n] += len(own)
        for lag in range(min(LAGS + 1, len(changes))):
            self._lagged[lag] += np.sum(changes[lag:] * changes[: len(changes) - lag], axis=0)

    def chance(self) -> np.ndarray:
        """For each pair, how often unrelated plants would correlate as much. It is NaN without enough days."""
        with np.errstate(invalid="ignore", divide="ignore"):
            variance = np.einsum("mii->mi", self._products)
            squared = self._products**2 / (variance[:, :, None] * variance[:, None])
            squared[self._days < FEWEST_DAYS] = np.nan
            memory = self._lagged[1:] / self._lagged[0]
            inflation = np.maximum(1 + 2 * memory.T @ memory, 1)  # Bartlett (1935)
        months = np.isfinite(squared).sum(axis=0)
        statistic = np.nansum(self._days[:, None, None] * squared, axis=0) / inflation
        return np.where(months > 0, special.chdtrc(np.maximum(months, 1), statistic), np.nan)


class Moments:
    """Gathers the means and the covariance of two series, member by member."""

    def __init__(self) -> None:
        self._sums = np.zeros((3, 3))

    def add(self, pairs: np.ndarray) -> None:
        """`pairs` is (time, 2), and a row with a gap is left out."""
        rows = np.column_stack([np.ones(len(pairs)), pairs])[np.isfinite(pairs).all(axis=1)]
        self._sums += rows.T @ rows

    @property
    def count(self) -> int:
        return int(self._sums[0, 0])

    @property
    def means(self) -> np.ndarray:
        return self._sums[0, 1:] / self.count

    @property
    def relative_covariance(self) -> np.ndarray:
        """The covariance of the two, each over its own mean."""
        second = self._sums[1:, 1:] / self.count / np.outer(self.means, self.means)
        return (second - 1) * self.count / (self.count - 1)


def variation_of_mix(covariance: np.ndarray, share: np.ndarray | float) -> np.ndarray:
    """The standard deviation over the mean, where the first of two series gives this share of the energy."""
    variance = share**2 * covariance[0, 0] + 2 * share * (1 - share) * covariance[0, 1]
    return np.sqrt(np.maximum(variance + (1 - share) ** 2 * covariance[1, 1], 0))


def steadiest_share(covariance: np.ndarray) -> float:
    """The share of the first series at which `variation_of_mix` is least."""
    apart = covariance[0, 0] + covariance[1, 1] - 2 * covariance[0, 1]
    return float(np.clip((covariance[1, 1] - covariance[0, 1]) / apart, 0, 1)) if apart > 1e-12 else 0.5
