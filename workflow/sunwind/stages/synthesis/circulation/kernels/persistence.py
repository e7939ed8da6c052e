"""The normal scores of many series, as the sum of three autoregressions that last days, weeks and years.

    W(t) = (D(t) L_d + M(t) L_m + Y(t) L_y) G0^1/2,   with L_d' L_d + L_m' L_m + L_y' L_y = I

D is the paper's multivariate AR(1). M and Y have independent elements, each with one memory. As their sum is white, W
has variance 1 and the G0 of the day's type. All is linear, so the covariances of monthly and annual means are known
in closed form, and the loadings L are moved until they are the record's.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, toeplitz
from scipy.signal import lfilter

from sunwind.core.calendars import SLOT_MONTHS, YEAR_LENGTH, Days
from sunwind.stages.synthesis.circulation.kernels.dependence import SLOW, STRONGEST, Dependence
from sunwind.stages.synthesis.circulation.kernels.spreads import Spreads
from sunwind.stages.synthesis.circulation.kernels.types import HALVES, half_of, half_of_month

MONTH = 30  # days
ROUNDS = 12
MOST_SLOW_SHARE = 0.9  # of any pattern's variance
# Roughly what a unit of slow variance adds to that of the means, after what it displaces. They set only the pace.
WEEKS_IN_MONTHS = 0.5
YEARS_IN_MONTHS = 0.9
YEARS_IN_YEARS = 0.7
# Y's memory follows the correlation of consecutive years, where the record is long enough to tell it.
YEAR_MEMORIES = np.exp(-1 / np.geomspace(100, 1500, 12))
USUAL_NEXT_YEAR = 0.35
DOUBT_OF_NEXT_YEAR = 0.25


class Persistence(NamedTuple):
    step: np.ndarray  # (half, series, series): D(t) = D(t-1) step + noise
    loadings: np.ndarray  # (half, 3, series, series): of D, M and Y
    year_memory: float  # Y's, from day to day

    def scores(
        self, root: np.ndarray, types: np.ndarray, days: Days, random: np.random.Generator
    ) -> np.ndarray:
        """Draw the scores of days with these types, as (time, series). `root` has G0^1/2 by half and type."""
        kinds, size = root.shape[1:3]
        half = half_of(days)
        parts = (
            self._daily(half, random.standard_normal((len(days), size))),
            _autoregression(random.standard_normal((len(days), size)), SLOW),
            _autoregression(random.standard_normal((len(days), size)), self.year_memory),
        )
        scores = np.empty((len(days), size))
        state = half * kinds + types % kinds
        for each in np.unique(state):
            rows = np.flatnonzero(state == each)
            loadings = self.loadings[each // kinds]
            white = sum(part[rows] @ loading for part, loading in zip(parts, loadings, strict=True))
            scores[rows] = white @ root[divmod(each, kinds)]
        return scores

    def _daily(self, half: np.ndarray, noise: np.ndarray) -> np.ndarray:
        for own, step in enumerate(self.step):
            rows = np.flatnonzero(half[1:] == own) + 1
            noise[rows] = noise[rows] @ _root(np.eye(len(step)) - step.T @ step)
        steps = list(np.ascontiguousarray(self.step))
        previous = noise[0]
        for row, own in zip(noise[1:], half[1:].tolist(), strict=True):
            row += previous.dot(steps[own])
            previous = row
        return noise


class Exposure(NamedTuple):
    """How the scores show in the series' anomalies."""

    frequency: np.ndarray  # (half, type)
    deviation: np.ndarray  # (half, type, series): the anomaly that a unit of score makes
    weights: np.ndarray  # (day of the year, series): each day's part in its year's mean
    variable: np.ndarray  # of each series


def fit_persistence(dependence: Dependence, exposure: Exposure, wanted: Spreads, years: int) -> Persistence:
    """Find the loadings with which the anomalies have the `wanted` spreads, as estimated from so many `years`."""
    response = _Response(dependence.root, exposure)
    size = len(wanted.annual)
    lag = dependence.memory[:, -1].copy()
    weekly = np.zeros((len(HALVES), size, size))
    yearly = np.zeros((size, size))
    year_memory = _year_memory(0, 0, years)
    # Records with no years in common share their slow swings as they share their days.
    alike = [root @ root for root in dependence.root[:, -1]]
    overall = np.mean(alike, axis=0)
    patterns = _patterns(overall, exposure.variable)
    for _ in range(ROUNDS):
        found = response.spreads(_assembled(lag, weekly, yearly, year_memory, response.inverse))
        lacking = wanted.less(found)
        lag += np.nan_to_num(lacking.lag_one / response.variance)[..., None] * np.eye(size)
        before = yearly.T @ yearly
        yearly = _factor(before + lacking.annual / YEARS_IN_YEARS, overall, patterns)
        added = YEARS_IN_MONTHS * (yearly.T @ yearly - before)
        for half, own in enumerate(weekly):
            weekly[half] = _factor(
                own.T @ own + (lacking.monthly[half] - added) / WEEKS_IN_MONTHS, alike[half], patterns
            )
        if (known := np.isfinite(wanted.next_year)).any():
            whole = found.annual.diagonal()[known]
            slow = (yearly**2).sum(axis=0)[known] * _variance_of_mean(year_memory, YEAR_LENGTH)
            year_memory = _year_memory(np.mean(wanted.next_year[known] / whole), np.mean(slow / whole), years)
    return _assembled(lag, weekly, yearly, year_memory, response.inverse)


class _Response:
    """The spreads that a process gives the anomalies."""

    def __init__(self, root: np.ndarray, exposure: Exposure) -> None:
        self.mean = np.zeros_like(root[:, 0])
        # A type's own correlations and deviations add variance that lasts no longer than the type.
        self.fleeting = np.zeros_like(self.mean)
        for half, kind in np.argwhere(exposure.frequency > 0):
            own = root[half, kind] * exposure.deviation[half, kind]
            self.mean[half] += exposure.frequency[half, kind] * own
            self.fleeting[half] += exposure.frequency[half, kind] * own.T @ own
        self.variance = self.fleeting.diagonal(axis1=1, axis2=2).copy()
        self.fleeting -= self.mean.swapaxes(1, 2) @ self.mean
        self.inverse = np.linalg.inv(self.mean)
        weights = exposure.weights[:YEAR_LENGTH] / exposure.weights[:YEAR_LENGTH].sum(axis=0)
        self.weights = [
            weights * (half_of_month(SLOT_MONTHS) == half)[:, None] for half in range(len(HALVES))
        ]

    def spreads(self, process: Persistence) -> Spreads:
        loadings = process.loadings @ self.mean[:, None]
        lag_one = np.zeros_like(self.variance)
        monthly = self.fleeting / MONTH
        annual = np.zeros_like(monthly[0])
        for half, (step, weights) in enumerate(zip(process.step, self.weights, strict=True)):
            daily = loadings[half, 0]
            lag_one[half] = (daily * (step @ daily)).sum(axis=0)
            monthly[half] += daily.T @ _covariance_of_mean(step, MONTH) @ daily
            a_day = YEAR_LENGTH * daily.T @ _covariance_of_mean(step, YEAR_LENGTH) @ daily
            annual += (a_day + self.fleeting[half]) * (weights.T @ weights)
        for slow, memory in ((loadings[:, 1], SLOW), (loadings[:, 2], process.year_memory)):
            lag_one += memory * (slow**2).sum(axis=1)
            monthly += _variance_of_mean(memory, MONTH) * slow.swapaxes(1, 2) @ slow
            apart = toeplitz(memory ** np.arange(YEAR_LENGTH))
            for one, other in np.ndindex(len(HALVES), len(HALVES)):
                annual += (slow[one].T @ slow[other]) * (self.weights[one].T @ apart @ self.weights[other])
        return Spreads(lag_one, monthly, annual, np.zeros(len(annual)))


def _assembled(
    lag: np.ndarray, weekly: np.ndarray, yearly: np.ndarray, year_memory: float, inverse: np.ndarray
) -> Persistence:
    """The process whose slow parts have these factors of covariance, and whose sum has the lagged covariance `lag`."""
    steps = []
    loadings = []
    for half, whitening in enumerate(inverse):
        slow = np.array([weekly[half], yearly]) @ whitening
        shares, patterns = eigh((slow.swapaxes(1, 2) @ slow).sum(axis=0), driver="evd")
        kept = np.minimum(shares, MOST_SLOW_SHARE)
        slow = slow @ (patterns * np.sqrt(MOST_SLOW_SHARE / np.maximum(shares, MOST_SLOW_SHARE)) @ patterns.T)
        rest = lag[half] - SLOW * slow[0].T @ slow[0] - year_memory * slow[1].T @ slow[1]
        widening = patterns / np.sqrt(1 - kept) @ patterns.T
        left, strengths, right = np.linalg.svd(widening @ rest @ widening)
        steps.append(left * np.minimum(strengths, STRONGEST) @ right)
        loadings.append([patterns * np.sqrt(1 - kept) @ patterns.T, *slow])
    return Persistence(np.array(steps), np.array(loadings), year_memory)


def _patterns(correlation: np.ndarray, variable: np.ndarray) -> np.ndarray:
    """The principal patterns of each variable's places, as columns."""
    patterns = np.zeros_like(correlation)
    for name in np.unique(variable):
        own = np.ix_(variable == name, variable == name)
        patterns[own] = eigh(correlation[own])[1]
    return patterns


def _factor(covariance: np.ndarray, alike: np.ndarray, patterns: np.ndarray) -> np.ndarray:
    """An F whose F' F is near a noisy `covariance`. The correlations `alike` fill its gaps.

    Dropping the negative eigenvalues adds variance, so each of the `patterns` is scaled back to its own. Scaling
    each place instead would take from what all places share, which is what a fleet feels.
    """
    deviation = np.sqrt(np.fmax(covariance.diagonal(), 0))
    filled = np.where(np.isnan(covariance), alike * np.outer(deviation, deviation), covariance)
    wanted = np.sqrt(np.maximum((patterns * (filled @ patterns)).sum(axis=0), 0))
    root = _root(filled) @ patterns
    return root * wanted / np.maximum(np.linalg.norm(root, axis=0), 1e-12) @ patterns.T


def _root(covariance: np.ndarray) -> np.ndarray:
    values, vectors = eigh(covariance, driver="evd", check_finite=False)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T


def _year_memory(next_year: float, share: float, years: int) -> float:
    """Y's memory, if it has this `share` of the annual variance, and consecutive years that correlation."""
    precision = years * DOUBT_OF_NEXT_YEAR**2
    own = (USUAL_NEXT_YEAR + precision * share * next_year) / (1 + precision * share**2)
    of_one, of_two = (_variance_of_mean(YEAR_MEMORIES, count * YEAR_LENGTH) for count in (1, 2))
    return float(np.interp(own, 2 * of_two / of_one - 1, YEAR_MEMORIES))


def _variance_of_mean(memory: np.ndarray | float, length: int) -> np.ndarray | float:
    """The variance of the mean of so many days of an AR(1) whose own variance is 1."""
    return (
        (1 + memory) / (1 - memory) - 2 * memory * (1 - memory**length) / (length * (1 - memory) ** 2)
    ) / length


def _covariance_of_mean(step: np.ndarray, length: int) -> np.ndarray:
    """The covariance of the mean of so many days of a multivariate AR(1) whose own is the identity."""
    identity = np.eye(len(step))
    summed = np.linalg.inv(identity - step)
    lagged = step @ summed @ (length * identity - summed @ (identity - np.linalg.matrix_power(step, length)))
    return (length * identity + lagged + lagged.T) / length**2


def _autoregression(noise: np.ndarray, memory: float) -> np.ndarray:
    """An AR(1) of variance 1 from its first day on."""
    noise[1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], noise, axis=0)
