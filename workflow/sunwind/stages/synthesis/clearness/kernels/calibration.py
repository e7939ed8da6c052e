"""The correlation of the random streams, m1 PCC + m2 (Eq. 14), under which the series have the expected PCC."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh

ROUNDS = 4
FEW_SITES = 300
NARROW = 0.02  # expected values that vary less than this say little about m1


def nearest_root(matrix: np.ndarray) -> np.ndarray:
    """R such that R R' is the nearest correlation matrix in the Frobenius norm.

    That is the positive part of the matrix with a shifted diagonal (Malick 2004), which Barzilai-Borwein
    steps find. A large matrix gets few steps, and scaling makes up the rest of its diagonal.
    """
    kind, rounds, tolerance = (np.float64, 200, 1e-6) if len(matrix) <= FEW_SITES else (np.float32, 8, 2e-3)
    shifted: np.ndarray = matrix.astype(kind)
    step = 1.0
    least = np.inf
    before = None
    for _ in range(rounds):
        values, vectors = eigh(shifted, driver="evd", check_finite=False)
        values, vectors = values[values > 0], vectors[:, values > 0]
        excess = vectors**2 @ values - 1
        if (size := float(np.linalg.norm(excess))) < least:
            least = size
            best = (values, vectors)
        if np.abs(excess).max() < tolerance:
            break
        if before is not None:
            step = float(np.clip(step * (before @ before) / max(before @ (before - excess), 1e-30), 1, 50))
        shifted[np.diag_indices(len(matrix))] -= step * excess
        before = excess
    root = (best[1] * np.sqrt(best[0])) @ best[1].T  # symmetric, so the eigenvectors' signs do not matter
    return root / np.linalg.norm(root, axis=1, keepdims=True)


def stream_root(expected: np.ndarray, constants: np.ndarray) -> np.ndarray:
    """Sites in the same place share one stream."""
    first, twin = np.unique((expected > 1 - 1e-12).argmax(axis=1), return_inverse=True)
    matrix = np.clip(constants[0] * expected[np.ix_(first, first)] + constants[1], -1, 1)
    np.fill_diagonal(matrix, 1)
    root = np.zeros(expected.shape, np.float32)
    root[:, first] = nearest_root(matrix)[twin]
    return root


def calibrate(expected: np.ndarray, simulate: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Find the constants (m1, m2) by simulation.

    `simulate` makes a (time, site) series from a root, always with the same random numbers.
    """
    pairs = np.triu(expected <= 1 - 1e-12, 1)
    wanted = expected[pairs]
    tried = []
    m1, m2 = 1.0, 0.0
    if not pairs.any():
        return np.array([m1, m2])
    for _ in range(ROUNDS):
        series = simulate(stream_root(expected, np.array([m1, m2])))
        found = np.corrcoef(np.diff(series, axis=0).T)[pairs]
        tried.append((np.mean((found - wanted) ** 2), m1, m2))
        slope = (np.mean((wanted - wanted.mean()) * found) + NARROW**2) / (wanted.var() + NARROW**2)
        slope = np.clip(slope, 0.5, 2)
        m1 /= slope
        m2 -= m1 * (found.mean() - slope * wanted.mean())
    return np.array(min(tried)[1:])
