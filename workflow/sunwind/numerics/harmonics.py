"""Annual cycles as sums of harmonics, fitted by least squares at sites with gaps."""

import numpy as np

RIDGE = 1e-6  # keeps a record of one season, or of one year, solvable


def harmonic_terms(fraction_of_year: np.ndarray, count: int) -> np.ndarray:
    """(time, term): the intercept, the sines and the cosines."""
    angle = 2 * np.pi * np.outer(fraction_of_year, np.arange(1, count + 1))
    return np.column_stack([np.ones(len(angle)), np.sin(angle), np.cos(angle)])


class LeastSquares:
    """Prepared once for one pattern of gaps. The first of the `terms` is the intercept."""

    def __init__(self, terms: np.ndarray, present: np.ndarray, ridge: float = RIDGE) -> None:
        self.terms, self.present, size = terms, present, terms.shape[1]
        normal = (present.T @ (terms[:, :, None] * terms[:, None]).reshape(len(terms), -1)).reshape(
            -1, size, size
        )
        count = np.maximum(present.sum(axis=0), 1)[:, None, None]
        self.term_means = normal[:, 0] / count[:, 0]
        self._inverse = np.linalg.inv(normal + ridge * count * np.diag([1e-6, *np.ones(size - 1)]))

    def solve(self, values: np.ndarray, sites: np.ndarray | slice = slice(None)) -> np.ndarray:
        """(term, site). `values` has the columns `sites`."""
        sums = np.where(self.present[:, sites], values, 0).T @ self.terms
        return (self._inverse[sites] @ sums[..., None])[..., 0].T
