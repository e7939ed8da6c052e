"""The one smoother, for the annual cycle and for the change through the years."""

import numpy as np

# Of the positions, in squared widths. It gives little slope to data that lies close together.
LEAST_VARIANCE = 0.1
FARTHEST = 20  # widths; beyond that a weight would underflow


def local_line(sums: np.ndarray, counts: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """Smooth means along the first axis by a line with Gaussian weights, which follows a slope up to a gap or an end.

    `apart[i, j]` is how far position j lies after position i, in standard deviations of the weights.
    The result is NaN where there is no data at any position.
    """
    weights = np.exp(-(np.minimum(np.abs(apart), FARTHEST) ** 2) / 2)
    total = np.tensordot(weights, counts, 1)
    total[total == 0] = np.nan

    def moment(table: np.ndarray, order: int) -> np.ndarray:
        return np.tensordot(weights * apart**order, table, 1) / total

    mean = moment(sums, 0)
    centre = moment(counts, 1)
    variance = np.maximum(moment(counts, 2) - centre**2, LEAST_VARIANCE)
    return mean - centre * (moment(sums, 1) - mean * centre) / variance
