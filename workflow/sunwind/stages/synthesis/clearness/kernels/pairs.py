"""What describes a pair of sites: the responses SDD, NSDD and PCC (Eqs. 1 to 3), and the 16 indicators (Table 1)."""

import numpy as np

from sunwind.stages.synthesis.clearness.kernels.formulas import sd_of_difference, steps
from sunwind.stages.synthesis.kernels.statistics import monthly_means
from sunwind.stages.synthesis.records import Clearness

SCALES = ("day", "month")
ESTIMATORS = ("sdd", "nsdd", "pcc")
FEWEST_RAMPS = {"day": 100, "month": 18}


def ramps(record: Clearness, scale: str) -> np.ndarray:
    """Changes from each day or month to the next."""
    values = record.values.astype(np.float64)
    number = record.days.number
    if scale == "month":
        values = monthly_means(values, record.days)
        number = np.unique(12 * record.days.year + record.days.month)
    return np.diff(values, axis=0)[np.diff(number) == 1]


def responses(record: Clearness, scale: str) -> np.ndarray:
    """Compute each of ESTIMATORS for each pair, over the ramps that both sites have.

    Pairs come in the order of `np.triu_indices`.
    """
    changes = ramps(record, scale)
    a, b = np.triu_indices(changes.shape[1], 1)
    present = np.isfinite(changes).astype(np.float64)
    filled = np.nan_to_num(changes)
    count = (present.T @ present)[a, b]
    sums = filled.T @ present
    squares = (filled**2).T @ present
    count[count < FEWEST_RAMPS[scale]] = np.nan
    first, second = (squares[i, j] - sums[i, j] ** 2 / count for i, j in ((a, b), (b, a)))
    both = (filled.T @ filled)[a, b] - sums[a, b] * sums[b, a] / count
    apart = np.maximum(first + second - 2 * both, 0)
    norm = np.sqrt(np.where(np.minimum(first, second) > 1e-9, first * second, np.nan))
    return np.array([np.sqrt(apart / (count - 1)), np.sqrt(apart / norm), both / norm])


def indicators(means: np.ndarray) -> np.ndarray:
    """Compute each pair's 16 indicators from (12, site) means. A site with no annual cycle has correlations of 0."""
    a, b = np.triu_indices(means.shape[1], 1)
    changes = steps(means)
    own = [
        *(means.mean(axis=0), np.ptp(means, axis=0), means.std(axis=0, ddof=1)),
        *(np.abs(changes).mean(axis=0), np.ptp(changes, axis=0), changes.std(axis=0, ddof=1)),
    ]
    scores = [(s - s.mean(axis=0)) / np.maximum(s.std(axis=0), 1e-9) for s in (means, changes)]
    return np.array(
        [
            *((values[a] + values[b]) / 2 for values in own),
            *(np.abs(values[a] - values[b]) for values in own),
            *(sd_of_difference(series)[a, b] for series in (means, changes)),
            *((score.T @ score)[a, b] / 12 for score in scores),
        ],
        dtype=np.float32,
    )
