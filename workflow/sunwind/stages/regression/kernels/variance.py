"""How the variance of a regression's error changes through the season, within a month group.

Its logarithm is linear in harmonics of the year and, for shortwave radiation, in the logarithm of the insolation. The
coefficients are those of a gamma regression of the squared residuals (Harvey 1976), with a normal prior.
"""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import YEAR_LENGTH, Days
from sunwind.numerics.solar import insolation_climatology

HARMONICS = 4
TERMS = ("level", "sun", *(f"{wave}({n})" for n in range(1, HARMONICS + 1) for wave in ("cos", "sin")))
# Before any data, the error is in proportion to the insolation, and shorter waves are weaker.
PRIOR_MEAN = np.array([0, 2, *np.zeros(2 * HARMONICS)])
PRIOR_SD = np.array([1e3, 0.5, *(0.6 / np.repeat(np.arange(1, HARMONICS + 1), 2))])
TWILIGHT_GLOW = 3.0  # W m-2; the error does not vanish with the last of the sun
LEAST_LOG_ODDS = 2.0  # for a season in the variance of a variable that does not follow the sun
DAYS_A_BIN = 3
NEWTON_STEPS = 4
LONGEST_STEP = 2.0


class Season(NamedTuple):
    """The days of the year that a month group has, in short bins."""

    terms: np.ndarray  # (cell, bin, term)
    bins: np.ndarray  # the bin of each of the group's days
    is_solar: bool
    is_wind: bool
    dark: np.ndarray  # (cell, bin): the polar night, which has no error

    def factor(self, coefficients: np.ndarray) -> np.ndarray:
        """Each day's variance over the group's, as (cell, *days), from coefficients of (cell, term)."""
        return np.take(np.exp(self.terms @ coefficients[..., None])[..., 0], self.bins, axis=1)

    def lit(self, present: np.ndarray) -> np.ndarray:
        """Those of the `present` days that have sun, or all of them where none has."""
        if not self.dark.any():
            return present
        lit = present & ~np.take(self.dark, self.bins, axis=1)
        return np.where(lit.any(axis=(1, 2), keepdims=True), lit, present)


def season_of(variable: str, days: Days, positions: np.ndarray, lat: np.ndarray) -> Season:
    """The terms of the variance on the days at `positions`, which may have any shape."""
    number = (days.fraction_of_year[positions] * YEAR_LENGTH).astype(int) // DAYS_A_BIN
    distinct, bins = np.unique(number, return_inverse=True)
    middle = distinct * DAYS_A_BIN + DAYS_A_BIN // 2
    angle = 2 * np.pi * np.outer((middle + 0.5) / YEAR_LENGTH, np.arange(1, HARMONICS + 1))
    terms = np.zeros((len(lat), len(distinct), len(TERMS)))
    terms[..., 0] = 1
    terms[..., 2::2] = np.cos(angle)
    terms[..., 3::2] = np.sin(angle)
    dark = np.zeros(terms.shape[:2], dtype=bool)
    if variable == "rsds":
        latitudes, row = np.unique(lat, return_inverse=True)
        top = insolation_climatology(latitudes)
        terms[..., 1] = np.log(top[middle] + TWILIGHT_GLOW).T[row]
        dark = (np.maximum.reduceat(top, np.arange(0, YEAR_LENGTH, DAYS_A_BIN))[distinct] == 0).T[row]
    return Season(terms, bins.reshape(positions.shape), variable == "rsds", variable == "sfcWind", dark)


def fit_variance(season: Season, squares: np.ndarray, present: np.ndarray) -> np.ndarray:
    """The coefficients as (cell, term), from squared residuals of (cell, year, step) that are 0 where not `present`.

    They are all 0, for a constant variance, where the data shows no season and the sun gives no reason for one.
    """
    mean = squares.sum(axis=(1, 2)) / np.maximum(present.sum(axis=(1, 2)), 1)
    present = season.lit(present)
    squares = squares * present
    varies = squares.any(axis=(1, 2))
    squares = np.where(varies[:, None, None], squares / np.where(varies, mean, 1)[:, None, None], present)
    members = np.equal.outer(season.bins.ravel(), np.arange(season.terms.shape[1])).astype(np.float32)
    counts = present.reshape(len(present), -1) @ members
    days = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    sums = (squares.reshape(len(present), -1).astype(np.float32) @ members).astype(np.float64)

    found = np.tile(PRIOR_MEAN * season.is_solar, (len(present), 1))
    found[:, 0] = np.log((sums / np.exp(_linear(season, found))).sum(axis=1) / days[:, 0] + 1e-300)
    found[~present.any(axis=(1, 2)), 0] = 0
    dispersion = np.full((len(present), 1), 2.0)  # that of independent normal errors
    found, _ = _mode(season, sums / dispersion, counts / dispersion, found)
    dispersion = _dispersion(squares / season.factor(found), present)[:, None]
    sums = sums / dispersion
    counts = counts / dispersion
    found, precision = _mode(season, sums, counts, found)
    if not season.is_solar:
        varies &= _log_odds(season, sums, counts, found, precision) > LEAST_LOG_ODDS
    return np.where(varies[:, None], found, 0)


def _linear(season: Season, coefficients: np.ndarray) -> np.ndarray:
    return np.asarray((season.terms @ coefficients[..., None])[..., 0])


def _mode(
    season: Season, sums: np.ndarray, counts: np.ndarray, found: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients nearer to their posterior's mode than `found`, and the posterior's precision."""
    across = season.terms.swapaxes(1, 2)
    for _ in range(NEWTON_STEPS):
        ratios = sums * np.exp(-_linear(season, found))
        slope = (across @ (ratios - counts)[..., None])[..., 0]
        slope -= (found - PRIOR_MEAN * season.is_solar) / PRIOR_SD**2
        # The mean of the observed and the expected curvature overshoots less than either.
        precision = across * ((ratios + counts) / 2)[:, None] @ season.terms + np.diag(PRIOR_SD**-2)
        step = np.linalg.solve(precision, slope[..., None])[..., 0]
        length = np.abs(_linear(season, step)).max(axis=1, keepdims=True)
        found = found + step * LONGEST_STEP / np.maximum(length, LONGEST_STEP)
    return found, precision


def _dispersion(ratios: np.ndarray, present: np.ndarray) -> np.ndarray:
    """The variance of a squared standard error, by cell. Heavy tails and spells of large errors raise it."""
    flat = (ratios - present).reshape(len(ratios), -1)
    total = np.maximum(np.vecdot(flat, flat), 1e-12)
    memory = np.clip(np.vecdot(flat[:, 1:], flat[:, :-1]) / total, 0, 0.9)
    variance = np.maximum(total / np.maximum(present.sum(axis=(1, 2)), 1), 2)
    return np.asarray(variance * (1 + memory) / (1 - memory))


def _log_odds(
    season: Season, sums: np.ndarray, counts: np.ndarray, found: np.ndarray, precision: np.ndarray
) -> np.ndarray:
    """Laplace's approximation to the log Bayes factor of a seasonal variance against a constant one."""
    linear = _linear(season, found)
    gain = (sums * (1 - np.exp(-linear)) - counts * linear).sum(axis=1)
    penalty = ((found / PRIOR_SD) ** 2).sum(axis=1) / 2
    volume = np.linalg.slogdet(precision)[1] - np.log(precision[:, 0, 0]) + 2 * np.log(PRIOR_SD[1:]).sum()
    return np.asarray(gain - penalty - volume / 2)
