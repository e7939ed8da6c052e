"""Circulation types: k-means on the leading principal components of standardised fields, for each half-year."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from sunwind.core.calendars import Days
from sunwind.core.errors import InputError
from sunwind.core.seeding import Key
from sunwind.numerics.clustering import k_means
from sunwind.numerics.harmonics import LeastSquares, harmonic_terms
from sunwind.numerics.windows import weighted_mean

HALVES = ("October to March", "April to September")
UNKNOWN = -1
EXPLAINED = 0.9
MOST_COMPONENTS = 30
CURVE = np.arange(1, 17)  # numbers of types
FIELD_HARMONICS = 2
FEWEST_DAYS_A_TYPE = 10


def half_of(days: Days) -> np.ndarray:
    return half_of_month(days.month)


def half_of_month(month: np.ndarray) -> np.ndarray:
    return ((month >= 4) & (month <= 9)).astype(np.int64)


class Climate(NamedTuple):
    """Harmonic coefficients, as (term, point)."""

    mean: np.ndarray
    variance: np.ndarray

    def cycles(self, fraction_of_year: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Mean and standard deviation as (time, point). Harmonics may dip too far, so the variance has a floor."""
        terms = harmonic_terms(fraction_of_year, len(self.mean) // 2)
        return terms @ self.mean, np.sqrt(
            np.maximum(terms @ self.variance, 0.05 * np.abs(self.variance[0]) + 1e-12)
        )

    def standardise(self, values: np.ndarray, days: Days) -> np.ndarray:
        mean, sd = self.cycles(days.fraction_of_year)
        return (values - mean) / sd


def climate_of(values: np.ndarray, days: Days, harmonics: int = FIELD_HARMONICS) -> Climate:
    # A stiffer ridge keeps the harmonics tame through a polar night.
    squares = LeastSquares(harmonic_terms(days.fraction_of_year, harmonics), np.isfinite(values), ridge=1e-4)
    level = np.nan_to_num(weighted_mean(values))
    mean = squares.solve(values - level)
    mean[0] += level
    return Climate(mean, squares.solve((values - squares.terms @ mean) ** 2))


def find_types(
    fields: np.ndarray, days: Days, weights: np.ndarray, count: int, key: Key
) -> tuple[np.ndarray, np.ndarray]:
    """The centres as (half, type, point), commonest first, and the share of variance within types along CURVE."""
    centres = np.full((len(HALVES), count, len(weights)), np.nan)
    curves = np.zeros((len(HALVES), len(CURVE)))
    for half, name in enumerate(HALVES):
        sample = np.nan_to_num(fields[(half_of(days) == half) & complete(fields)]) * weights
        if len(sample) < FEWEST_DAYS_A_TYPE * count or not sample.any():
            raise InputError(
                f"the circulation has {len(sample)} days with varying fields from {name} in the training years, "
                f"too few for {count} types. Give it whole years, or lower `types`."
            )
        size = min(MOST_COMPONENTS, len(weights))
        variances, patterns = eigh(sample.T @ sample, subset_by_index=[len(weights) - size, len(weights) - 1])
        kept = min(np.searchsorted(np.cumsum(variances[::-1]), EXPLAINED * (sample**2).sum()) + 1, size)
        patterns = patterns[:, -kept:]
        scores = sample @ patterns
        found, labels = k_means(scores, count, (*key, half))
        centres[half, : len(found)] = (
            found[np.argsort(-np.bincount(labels), kind="stable")] @ patterns.T / weights
        )
        for n, number in enumerate(CURVE):
            found, labels = k_means(scores, int(number), (*key, half), starts=2)
            curves[half, n] = ((scores - found[labels]) ** 2).sum() / (
                (scores - scores.mean(axis=0)) ** 2
            ).sum()
    return centres, curves


def assign(fields: np.ndarray, days: Days, weights: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Each day's nearest centre, or UNKNOWN for a day that lacks much of its field."""
    types = np.full(len(days), UNKNOWN)
    weighted = np.nan_to_num(fields) * weights
    for half, own in enumerate(centres * weights):
        rows = (half_of(days) == half) & complete(fields)
        types[rows] = np.nanargmin((own**2).sum(axis=1) - 2 * weighted[rows] @ own.T, axis=1)
    return types


def complete(fields: np.ndarray) -> np.ndarray:
    return np.isfinite(fields).mean(axis=1) >= 0.8
