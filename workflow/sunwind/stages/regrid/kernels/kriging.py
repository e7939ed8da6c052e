"""Ordinary kriging: the distribution at some targets, given sources, when the field's level is unknown.

With C among the sources, c from them to the targets and u = 1 - 1' C^-1 c, the weights are
C^-1 (c + 1 u / 1' C^-1 1), and the errors' covariance is C_targets - c' C^-1 c + u' u / 1' C^-1 1.

C is factored once. On a day with gaps, the missing sources are themselves kriged from the others, and their
error is carried on to the targets, which is exact.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular

from sunwind.core.caching import cached
from sunwind.numerics.correlations import gap_patterns
from sunwind.numerics.matern import matern

JITTER = 1e-9  # a nugget too small to matter, which keeps smooth covariances positive definite
FAST = {"lower": True, "check_finite": False}


class Covariance(NamedTuple):
    sill: float
    range: float  # km
    smoothness: float
    nugget: float  # as a share of the sill

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        return matern(distance, self.range, self.smoothness)

    def among(self, distance: np.ndarray) -> np.ndarray:
        """The correlation of places with themselves, nugget included. The last two axes are the places."""
        correlation = self.correlation(distance)
        diagonal = np.arange(distance.shape[-1])
        correlation[..., diagonal, diagonal] += self.nugget + JITTER
        return correlation


class Gap(NamedTuple):
    """One pattern of missing sources."""

    rows: np.ndarray  # the days that have it
    missing: np.ndarray
    root: np.ndarray  # normal numbers times this are the errors of the filled values


class Prediction(NamedTuple):
    mean: np.ndarray  # (field, target); NaN for a field without any value
    variance: np.ndarray  # (day, target)
    gaps: list[Gap]


class Kriging:
    def __init__(self, covariance: Covariance, between: np.ndarray, towards: np.ndarray) -> None:
        """Distances are (source, source) and (source, target)."""
        self.covariance, self._between = covariance, between
        self._factor = cholesky(covariance.among(between), **FAST)
        sides = np.column_stack([covariance.correlation(towards), np.ones(len(between))])
        whitened = solve_triangular(self._factor, sides, **FAST)
        self._links, self._ones = whitened[:, :-1], whitened[:, -1] / np.linalg.norm(whitened[:, -1])
        self._excess = 1 / np.linalg.norm(whitened[:, -1]) - self._ones @ self._links
        self.weights = solve_triangular(
            self._factor, self._links + np.outer(self._ones, self._excess), trans=1, **FAST
        )
        explained = np.einsum("st,st->t", self._links, self._links)
        self.variance = covariance.sill * np.maximum(1 + covariance.nugget - explained + self._excess**2, 0)

    def error_root(self, among_targets: np.ndarray) -> np.ndarray:
        """Upper triangular: rows of normal numbers times it are joint errors at the targets."""
        errors = self.covariance.among(among_targets)
        errors -= self._links.T @ self._links
        errors += np.outer(self._excess, self._excess)
        return cholesky(errors, overwrite_a=True, **FAST).T * np.sqrt(self.covariance.sill)

    def predict(self, fields: np.ndarray, keep_gaps: bool = False) -> Prediction:
        """`fields` is (field, day, source). The first field's NaN mark the gaps of all."""
        missing = np.isnan(fields[0])
        variance = np.tile(self.variance, (len(missing), 1))
        gaps = []
        if missing.any():
            fields = np.where(missing, 0.0, fields)
            for rows, absent in gap_patterns(missing):
                if len(absent) == missing.shape[1]:
                    fields[:, rows], variance[rows] = np.nan, np.nan
                    continue
                weights, root = self._filling(absent)
                fields[:, rows[:, None], absent] = fields[:, rows] @ weights
                variance[rows] += ((root @ self.weights[absent]) ** 2).sum(axis=0)
                if keep_gaps:
                    gaps.append(Gap(rows, absent, root.astype(np.float32)))
        mean = fields.reshape(-1, fields.shape[-1]) @ self.weights
        return Prediction(mean.reshape(*fields.shape[:2], -1), variance, gaps)

    @cached
    def _precision(self) -> np.ndarray:
        level = solve_triangular(self._factor, self._ones, trans=1, **FAST)
        return cho_solve((self._factor, True), np.eye(len(level)), check_finite=False) - np.outer(
            level, level
        )

    def _filling(self, absent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weights from all sources, with zeros for the absent, to the absent; and the root of their errors."""
        count = len(self._between)
        if 2 * len(absent) <= count:
            rows = self._precision[absent]
            root = np.linalg.inv(np.linalg.cholesky(rows[:, absent]))
            return -(root.T @ (root @ rows)).T, root * np.sqrt(self.covariance.sill)
        present = np.setdiff1d(np.arange(count), absent)
        few = Kriging(
            self.covariance, self._between[np.ix_(present, present)], self._between[np.ix_(present, absent)]
        )
        weights = np.zeros((count, len(absent)))
        weights[present] = few.weights
        return weights, few.error_root(self._between[np.ix_(absent, absent)])
