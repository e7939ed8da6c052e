"""The type-dependent multivariate AR(1) of the normal scores W.

The paper's W(t) = B W(t-1) + C U(t), with B = G1 G0^-1, is run on Z = G0^-1/2 W:

    Z(t) = A Z(t-1) + (I - A A')^1/2 U(t)

Within a type that is the same process, and when the type changes W still has variance 1 and the new type's G0.
A share of Z's variance goes to a slow AR(1), which gives months and dull spells the spread that one lag cannot.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.special import ndtri

from sunwind.core.calendars import Days
from sunwind.numerics.correlations import pairwise_correlation, positive_definite
from sunwind.stages.synthesis.circulation.kernels.types import HALVES, half_of

SLOW = 0.95  # from day to day: a memory of three weeks
PRIOR_DAYS = 40  # the pooled estimate counts for this many in each type's
DAYS_A_SITE = 3  # and for these more in the lagged one, whose size grows with the sites
STRONGEST = 0.95
SMALLEST_EIGENVALUE = 1e-3
FEWEST_COMMON_DAYS = 30
GO_BETWEENS = 20


class Dependence(NamedTuple):
    root: np.ndarray  # (half, type, site, site): G0^1/2
    memory: np.ndarray  # the same shape: A, for rows of Z
    slow_share: np.ndarray  # by half

    def scores(self, types: np.ndarray, days: Days, random: np.random.Generator) -> np.ndarray:
        """Draw the normal scores of days with these types, as (time, site)."""
        kinds, sites = self.root.shape[1:3]
        half = half_of(days)
        state = half * kinds + types % kinds
        noise = random.standard_normal((len(days), 2, sites))
        steps = np.zeros((2 * kinds, sites, sites))
        for each in np.unique(state):
            share = self.slow_share[each // kinds]
            rows = np.flatnonzero(state[1:] == each) + 1
            left, strengths, right = np.linalg.svd(
                (self.memory[divmod(each, kinds)] - share * SLOW * np.eye(sites)) / (1 - share)
            )
            strengths = np.minimum(strengths, STRONGEST)
            steps[each] = left * strengths @ right
            noise[rows, 0] = noise[rows, 0] @ (right.T * np.sqrt(1 - strengths**2) @ right)
        fast = np.ascontiguousarray(noise[:, 0])
        slow = noise[:, 1]
        previous = fast[0]
        matrices = list(steps)
        for row, each in zip(fast[1:], state[1:].tolist(), strict=True):
            row += previous.dot(matrices[each])
            previous = row
        share = self.slow_share[half, None]
        white = np.sqrt(1 - share) * fast + np.sqrt(share) * _slow_process(slow)
        for each in np.unique(state):
            white[state == each] = white[state == each] @ self.root[divmod(each, kinds)]
        return white


def _slow_process(noise: np.ndarray) -> np.ndarray:
    """Run the autoregression by doubling: after n rounds each day holds its last 2^n innovations."""
    values = noise * np.sqrt(1 - SLOW**2)
    values[0] = noise[0]
    for lag in 2 ** np.arange(9):
        values[lag:] += SLOW**lag * values[:-lag]
    return values


def fit_dependence(
    probabilities: np.ndarray, types: np.ndarray, days: Days, count: int, estimator: str
) -> Dependence:
    """`estimator` is `normal_scores`, or `indicators`: sin(pi / 2 r) of the correlation r of being above the median."""
    sites = probabilities.shape[1]
    by_sign = estimator == "indicators"
    scores = np.sign(probabilities - 0.5) if by_sign else ndtri(probabilities)
    before = np.vstack(
        [scores[:1] * np.nan, np.where(np.diff(days.number)[:, None] == 1, scores[:-1], np.nan)]
    )

    def moments(rows: np.ndarray, fallback: np.ndarray | float, fewest: int = 10) -> np.ndarray:
        """The correlations of (today, yesterday)."""
        found = pairwise_correlation(np.hstack([scores[rows], before[rows]]), fewest)
        return np.where(np.isnan(found), fallback, np.sin(np.pi / 2 * found) if by_sign else found)

    root, memory = np.empty((2, len(HALVES), count + 1, sites, sites))
    whole = _completed(moments(np.ones(len(days), dtype=bool), np.nan, FEWEST_COMMON_DAYS))
    for half in range(len(HALVES)):
        season = half_of(days) == half
        pooled = moments(season, whole, FEWEST_COMMON_DAYS)
        common = _whitened_lag(pooled, sites)
        # With many sites most of the lagged matrix is noise, and only its leading patterns can be told.
        level = np.trace(pooled[sites:, :sites]) / sites * np.eye(sites)
        common = level + (common - level) * season.sum() / (season.sum() + DAYS_A_SITE * sites)
        for kind in range(count + 1):
            size = (rows := season & (types == kind)).sum()
            own = pooled + (moments(rows, pooled) - pooled) * size / (size + PRIOR_DAYS + sites)
            root[half, kind] = _power(own[:sites, :sites], 0.5)
            root[half, kind] /= np.linalg.norm(root[half, kind], axis=0)
            memory[half, kind] = common + (_whitened_lag(own, sites) - common) * size / (
                size + PRIOR_DAYS + DAYS_A_SITE * sites
            )
    return Dependence(root, memory, np.zeros(len(HALVES)))


def _completed(correlation: np.ndarray) -> np.ndarray:
    """Records that do not overlap are tied through those that overlap both, by regression on the closest of them.

    A correlation of 0 would contradict the known ones, and mending that would weaken them all.
    """
    np.fill_diagonal(correlation, 1)
    unknown, filled = np.isnan(correlation), np.nan_to_num(correlation)
    for _ in range(3):
        for row in np.flatnonzero(unknown.any(axis=1)):
            known = np.setdiff1d(np.flatnonzero(~unknown[row]), row)
            close = known[np.argsort(-np.abs(filled[row, known]))[:GO_BETWEENS]]
            if len(close):
                among = positive_definite(filled[np.ix_(close, close)]) + 0.02 * np.eye(len(close))
                guess = np.linalg.solve(among, filled[row, close]) @ filled[np.ix_(close, unknown[row])]
                filled[row, unknown[row]] = filled[unknown[row], row] = np.clip(guess, -0.99, 0.99)
    return filled


def _whitened_lag(both: np.ndarray, sites: int) -> np.ndarray:
    both = positive_definite(both)
    return _power(both[sites:, sites:], -0.5) @ both[sites:, :sites] @ _power(both[:sites, :sites], -0.5)


def _power(correlation: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = eigh(correlation, driver="evd", check_finite=False)
    return vectors * np.maximum(values, SMALLEST_EIGENVALUE) ** exponent @ vectors.T
