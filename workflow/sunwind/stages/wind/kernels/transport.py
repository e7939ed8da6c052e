"""The linear map that turns one correlation between sites into another (Eqs. 4 and 7)."""

import numpy as np
from scipy.linalg import cholesky, eigh, solve_triangular

from sunwind.numerics.correlations import gap_patterns, positive_definite
from sunwind.stages.wind.kernels.patches import Window

FAST = {"lower": True, "check_finite": False}
FILLING_RIDGE = 1e-4  # a larger one leaves differences between close sites, which the map amplifies


def transport(
    source: np.ndarray, target: np.ndarray, sample: np.ndarray, kind: str, window: Window | None = None
) -> np.ndarray:
    """Find M, such that rows x with correlation `source` become rows x M with correlation `target`.

    `symmetric` is the optimal transport S^-1/2 (S^1/2 T S^1/2)^1/2 S^-1/2, which moves values least. `cholesky` is
    L_T L_S^-1. Each site is then scaled to variance 1 for the source's `sample`, which a model never fits exactly.
    """
    if window is None or window.knots == len(source):
        matrix = _at_once(source, target, kind)
    else:
        matrix = _knots_first(source, target, kind, window)
    return matrix / np.sqrt(np.maximum(np.einsum("ij,ij->j", sample @ matrix, matrix), 1e-6))


def _at_once(source: np.ndarray, target: np.ndarray, kind: str) -> np.ndarray:
    root = cholesky(source, **FAST)
    if kind == "cholesky":
        return solve_triangular(root, cholesky(target, **FAST).T, trans=1, **FAST)
    values, vectors = eigh(root.T @ target @ root, overwrite_a=True, driver="evd", check_finite=False)
    half = solve_triangular(root, vectors * np.maximum(values, 0) ** 0.25, trans=1, overwrite_b=True, **FAST)
    return half @ half.T


def _knots_first(source: np.ndarray, target: np.ndarray, kind: str, window: Window) -> np.ndarray:
    """Map the knots among themselves, as every window does, and then what they leave unexplained at the other sites.

    Each of those weighs as much as the sites that it stands for. The map is then close to that of all sites at once,
    so neighbouring windows agree. Their Cholesky maps would not, so `kind` holds only among the knots.
    """
    knots = slice(window.knots)
    rest = slice(window.knots, None)
    scale = np.sqrt(window.weights)

    def regressed(correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        slopes = np.linalg.solve(correlation[knots, knots], correlation[knots, rest])
        return slopes, (correlation[rest, rest] - correlation[rest, knots] @ slopes) * np.outer(scale, scale)

    source_slopes, source_left = regressed(source)
    target_slopes, target_left = regressed(target)
    matrix = np.zeros(source.shape)
    matrix[knots, knots] = _at_once(source[knots, knots], target[knots, knots], kind)
    matrix[rest, rest] = _at_once(source_left, target_left, "symmetric") * scale[:, None] / scale
    matrix[knots, rest] = matrix[knots, knots] @ target_slopes - source_slopes @ matrix[rest, rest]
    return matrix


class Filler:
    """Gives missing standardised values their expectation from the day's other sites, so a gap does not spread."""

    def __init__(self, correlation: np.ndarray) -> None:
        self.correlation = correlation
        self.precision = np.empty(0)

    def filled(self, scores: np.ndarray) -> np.ndarray:
        missing = np.isnan(scores)
        if not missing.any():
            return scores
        if not self.precision.size:
            steady = self.correlation + FILLING_RIDGE * np.eye(len(self.correlation))
            self.precision = np.linalg.inv(positive_definite(steady))
        scores = np.where(missing, 0.0, scores)
        for rows, absent in gap_patterns(missing):
            if len(absent) < scores.shape[1]:
                links = self.precision[absent]
                scores[rows[:, None], absent] = -np.linalg.solve(links[:, absent], links @ scores[rows].T).T
        return scores
