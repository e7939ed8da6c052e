"""The Student-t posterior of a linear model, for all cells and all held-out years at once.

With the prior 1 / sigma^2, it is centred on the generalised least-squares estimate (Bailey et al. 2023, Eq. 4).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from sunwind.regression.sample import Sample
from sunwind.regression.whitening import whiten

QUANTILES = (0.025, 0.5, 0.975)
SPARE_DAYS = 5  # that a fit needs beyond its number of terms
# The prior precision of a standardised coefficient. It matters only where the data say nothing.
RIDGE = 1e-6
CONSTANT = 1e-6  # a spread, relative to the mean, that is only rounding
MOST_KRIGING_SHARE = 0.95
ROUNDS = 4
ETA_GRID = np.linspace(-0.9, 0.9, 7)
ETA_STEPS = (0.1, 0.02)
MOST_ETA = 0.99


class Posterior(NamedTuple):
    """Arrays of (cell, fold, ...). Fold 0 has all years, and each further one lacks a year."""

    location: np.ndarray  # (..., term)
    scale_matrix: np.ndarray  # (..., term, term)
    error_variance: np.ndarray
    kriging_weight: np.ndarray  # (..., predictor): what a unit of kriging variance adds to a prediction's
    degrees_of_freedom: np.ndarray
    eta: np.ndarray
    inflation: np.ndarray  # the largest variance inflation factor among the predictors


class _Solution(NamedTuple):
    estimate: np.ndarray
    inverse: np.ndarray
    squares: np.ndarray
    freedom: np.ndarray


class _Model:
    """A sample in standard units, and the shape of its errors' covariance."""

    def __init__(self, sample: Sample, errors: str) -> None:
        self.sample, self.errors = sample, errors
        self.days = sample.present.sum(axis=2)
        self.total = np.maximum(self.days.sum(axis=1), 1)
        flat = sample.columns.reshape(*sample.centre.shape, -1)
        sd, size = np.sqrt(np.vecdot(flat, flat) / self.total).T, np.abs(sample.centre.T)
        varies = sd > CONSTANT * size
        self.unit = np.where(varies, sd, np.maximum(size, 1))
        self.factor = varies / self.unit
        self.y_unit = sd[:, -1] * varies[:, -1]
        self.eta, self.share = np.zeros(len(sd)), np.ones(len(sd))
        self.extra: np.ndarray | None = None

    def grams(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sufficient statistics (cell, year, column, column), and the log determinant."""
        columns, log_determinant = whiten(self.sample, self.errors, eta, self.share, self.extra)
        rows = columns.transpose(1, 2, 0, 3)
        scaling = self.factor[:, :, None] * self.factor[:, None, :]
        return rows @ rows.swapaxes(-1, -2) * scaling[:, None], log_determinant

    def evidence(self, eta: np.ndarray) -> np.ndarray:
        """The log of eta's marginal posterior, |Omega|^-1/2 |X' Omega^-1 X|^-1/2 SS^-(n-p)/2."""
        grams, log_determinant = self.grams(eta)
        fit = _solve(grams.sum(axis=1), self.total)
        misfit = fit.freedom * np.log(np.maximum(fit.squares, 1e-12))
        return (np.linalg.slogdet(fit.inverse)[1] - log_determinant - misfit) / 2

    def choose_eta(self) -> None:
        """The mode: the best of a coarse grid, then of ever finer parabolas."""
        if self.errors == "independent":
            return
        eta = ETA_GRID[np.argmax([self.evidence(np.full_like(self.eta, e)) for e in ETA_GRID], axis=0)]
        for step in ETA_STEPS:
            eta = np.clip(eta, step - MOST_ETA, MOST_ETA - step)
            below, here, above = (self.evidence(eta + side * step) for side in (-1, 0, 1))
            shift = (above - below) / np.maximum(2 * (2 * here - above - below), 1e-9)
            eta = eta + step * np.clip(shift, -2, 2)
        self.eta = np.clip(eta, -MOST_ETA, MOST_ETA)

    def weigh_days(self) -> np.ndarray:
        """Split the residual variance into sigma^2 and sum b^2 v. Returns the weight of each v, relative to it."""
        fit = _solve(self.grams(self.eta)[0].sum(axis=1), self.total)
        predictors = slice(1, len(self.sample.variance) + 1)
        squared = (fit.estimate * self.factor[:, :-1])[:, predictors] ** 2
        kriging = np.einsum("ck,kcys->cys", squared, self.sample.variance)
        residual = np.maximum(fit.squares / np.maximum(fit.freedom, 1), 1e-12)
        mean = kriging.sum(axis=(1, 2)) / self.total
        # Where kriging claims more error than the residuals have, the claim is scaled down, not the slope.
        whole = np.maximum(residual, mean / MOST_KRIGING_SHARE)
        self.share, self.extra = 1 - mean / whole, kriging / whole[:, None, None]
        return squared / whole[:, None]


def _solve(gram: np.ndarray, days: np.ndarray) -> _Solution:
    terms = gram.shape[-1] - 1
    inverse = np.linalg.inv(gram[..., :-1, :-1] + RIDGE * np.eye(terms))
    estimate = (inverse @ gram[..., :-1, -1:])[..., 0]
    # As a quadratic form, so that rounding in the estimate enters only squared.
    contrast = np.concatenate([estimate, -np.ones_like(estimate[..., :1])], axis=-1)
    squares = np.maximum(np.vecdot(contrast, (gram @ contrast[..., None])[..., 0]), 0)
    rank = np.round(terms - RIDGE * np.trace(inverse, axis1=-2, axis2=-1))
    return _Solution(estimate, inverse, squares, days - rank)


def estimate(
    sample: Sample, errors: str, joint: bool, folds: bool, eta: np.ndarray | None = None
) -> Posterior:
    """`joint` gives each day the variance sigma^2 + sum b^2 v. `eta` is estimated unless given."""
    model, count = _Model(sample, errors), len(sample.variance)
    weight = np.zeros((len(model.eta), count))
    if eta is None:
        model.choose_eta()
    else:
        model.eta = eta
    kriged = np.asarray(joint and sample.variance.any(axis=(0, 2, 3)))
    if kriged.any():
        for turn in range(ROUNDS):
            weight = model.weigh_days()
            if turn == ROUNDS // 2:
                model.choose_eta()
    grams, days = model.grams(model.eta)[0], model.days
    gram, total = grams.sum(axis=1, keepdims=True), days.sum(axis=1, keepdims=True)
    if folds:
        gram, total = np.hstack([gram, gram - grams]), np.hstack([total, total - days])
    fit, terms = _solve(gram, total), gram.shape[-1] - 1
    enough = np.where(total >= terms + SPARE_DAYS, 1.0, np.nan)
    freedom = fit.freedom * enough
    variance = fit.squares / freedom * model.y_unit[:, None] ** 2

    to_units = np.eye(terms) / model.unit[:, None, :-1]
    to_units[:, 0] -= sample.centre.T[:, :-1] / model.unit[:, :-1]
    to_units = to_units[:, None]
    location = (to_units @ fit.estimate[..., None])[..., 0] * (model.y_unit[:, None] * enough)[..., None]
    location[..., 0] += sample.centre[-1][:, None]
    kriging_weight = weight[:, None] * variance[..., None]
    if joint:  # a fit on exact predictors may yet be applied to kriged ones
        kriging_weight = np.where(kriged[:, None, None], kriging_weight, location[..., 1 : count + 1] ** 2)
    own = np.diagonal(fit.inverse, axis1=-2, axis2=-1)[..., 1 : count + 1]
    return Posterior(
        location,
        to_units @ fit.inverse @ to_units.swapaxes(-1, -2) * variance[..., None, None],
        variance * model.share[:, None],
        kriging_weight,
        freedom,
        model.eta[:, None] * enough,
        own.max(axis=-1, initial=0) * gram[..., 0, 0] * enough,
    )


def half_width(freedom: np.ndarray) -> np.ndarray:
    """Of a 95 % interval, in units of the scale."""
    distinct, which = np.unique(freedom, return_inverse=True)
    return stdtrit(distinct, QUANTILES[-1])[which].reshape(freedom.shape)


def quantiles_of(posterior: Posterior) -> np.ndarray:
    """(quantile, term, cell), of the fit to all years."""
    scale = np.sqrt(np.maximum(np.diagonal(posterior.scale_matrix[:, 0], axis1=1, axis2=2), 0)).T
    reach = scale * half_width(posterior.degrees_of_freedom[:, 0])
    return posterior.location[:, 0].T + np.array([-1, 0, 1])[:, None, None] * reach


def predict(
    posterior: Posterior, design: np.ndarray, variance: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The median and half the 95 % interval, as (cell, fold, step).

    `design` is (term, cell, fold, step), and `variance` (predictor, cell, fold, step).
    """
    rows = design.transpose(1, 2, 0, 3)
    median = (posterior.location[:, :, None] @ rows)[:, :, 0]
    spread = (posterior.scale_matrix @ rows * rows).sum(axis=2) + posterior.error_variance[..., None]
    if variance is not None:
        spread += np.einsum("cfk,kcfs->cfs", posterior.kriging_weight, variance)
    return median, np.sqrt(np.maximum(spread, 0)) * half_width(posterior.degrees_of_freedom)[..., None]
