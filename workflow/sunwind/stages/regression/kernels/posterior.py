"""The Student-t posterior of a linear model, for all cells and all held-out years at once.

With the prior 1 / sigma^2, it is centred on the generalised least-squares estimate (Bailey et al. 2023, Eq. 4).
Where the error's variance has a season or grows with the wind, the estimate stays that one, and its scale matrix
is a sandwich.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from sunwind.stages.regression.kernels.growth import TERMS as GROWTH_TERMS
from sunwind.stages.regression.kernels.growth import fit_growth, growth_factor
from sunwind.stages.regression.kernels.sample import Sample
from sunwind.stages.regression.kernels.variance import Season, fit_variance
from sunwind.stages.regression.kernels.whitening import whiten

QUANTILES = (0.025, 0.5, 0.975)
SPARE_DAYS = 5  # that a fit needs beyond its number of terms
# The prior precision of a standardised coefficient. It matters only where the data say nothing.
RIDGE = 1e-6
SANDWICH_RIDGE = 1e-4
CONSTANT = 1e-6  # a spread, relative to the mean, that is only rounding
MOST_KRIGING_SHARE = 0.95
ROUNDS = 4
FEWEST_FREEDOM = 3
ETA_ANGLES = np.linspace(-np.pi / 2, np.pi / 2, 13)
ETA_HALVINGS = 3
MOST_ETA = 0.99


class Posterior(NamedTuple):
    """A posterior as arrays of (cell, fold, ...). Fold 0 has all years, and each further one lacks a year."""

    location: np.ndarray  # (..., term)
    scale_matrix: np.ndarray  # (..., term, term)
    error_variance: np.ndarray
    kriging_weight: np.ndarray  # (..., predictor): what a unit of kriging variance adds to a prediction's
    degrees_of_freedom: np.ndarray
    eta: np.ndarray
    inflation: np.ndarray  # the largest variance inflation factor among the predictors
    error_season: np.ndarray  # (..., variance term): the coefficients of the log of a day's relative variance
    error_growth: np.ndarray  # (..., growth term): how a wind's variance grows with its predicted speed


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
        return self.products(columns), log_determinant

    def products(self, columns: np.ndarray, weight: np.ndarray | None = None) -> np.ndarray:
        """The sums of products of the first so many columns, as (cell, year, column, column)."""
        rows = columns.transpose(1, 2, 0, 3)
        weighted = rows if weight is None else rows * weight[:, :, None]
        factor = self.factor[:, : len(columns)]
        return np.asarray(
            weighted @ rows.swapaxes(-1, -2) * (factor[:, :, None] * factor[:, None, :])[:, None]
        )

    def evidence(self, eta: np.ndarray) -> np.ndarray:
        """The log of eta's marginal posterior, |Omega|^-1/2 |X' Omega^-1 X|^-1/2 SS^-(n-p)/2."""
        grams, log_determinant = self.grams(eta)
        fit = _solve(grams.sum(axis=1), self.total)
        misfit = fit.freedom * np.log(np.maximum(fit.squares, 1e-12))
        return (np.linalg.slogdet(fit.inverse)[1] - log_determinant - misfit) / 2

    def choose_eta(self) -> None:
        """The mode: the best of a grid, then of ever closer neighbours, then the top of a parabola through them.

        The search is in the angle whose sine eta is. The peak is about equally wide everywhere in it, and a peak at
        a bound of eta is an ordinary one.
        """
        if self.errors == "independent":
            return

        def at(angle: np.ndarray) -> np.ndarray:
            return self.evidence(MOST_ETA * np.sin(angle))

        cells = np.arange(len(self.eta))
        grid = np.array([at(np.full(len(cells), angle)) for angle in ETA_ANGLES])
        best = grid.argmax(axis=0)
        angle = ETA_ANGLES[best]
        step = ETA_ANGLES[1] - ETA_ANGLES[0]
        around = np.arange(3)[:, None]
        below, here, above = np.pad(grid, ((1, 1), (0, 0)), mode="reflect")[best + around, cells]
        for _ in range(ETA_HALVINGS):
            step /= 2
            five = np.array([below, at(angle - step), here, at(angle + step), above])
            best = five[1:4].argmax(axis=0)
            angle = angle + step * (best - 1)
            below, here, above = five[best + around, cells]
        shift = (above - below) / np.maximum(2 * (2 * here - above - below), 1e-9)
        self.eta = MOST_ETA * np.sin(angle + step * np.clip(shift, -1, 1))

    def residuals(self, estimate: np.ndarray) -> np.ndarray:
        """As (cell, year, step), in standard units."""
        contrast = np.column_stack([-estimate, np.ones(len(estimate))]) * self.factor
        return np.asarray(np.einsum("ck,kcys->cys", contrast, self.sample.columns))

    def speed(self, estimate: np.ndarray) -> np.ndarray:
        """What `estimate` predicts for the sample's days, in the reference's units."""
        y = self.sample.columns[-1] + self.sample.centre[-1][:, None, None]
        return np.asarray(y - self.residuals(estimate) * self.y_unit[:, None, None])

    def error_shape(self, estimate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How the variance of the residuals follows the season and the predicted wind, beyond the days' weights."""
        sample = self.sample
        squares = self.residuals(estimate) ** 2
        if self.extra is not None:
            squares /= self.share[:, None, None] + self.extra
        season = fit_variance(sample.season, squares, sample.present)
        if not sample.season.is_wind:
            return season, np.zeros((len(season), len(GROWTH_TERMS)))
        expected = sample.season.factor(season) * sample.present
        return season, fit_growth(self.speed(estimate), squares, expected)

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
    sample: Sample, errors: str, joint: bool, folds: bool, like: Posterior | None = None
) -> Posterior:
    """`joint` gives each day the variance sigma^2 + sum b^2 v. `like` lends its eta and its error's shape."""
    model, count = _Model(sample, errors), len(sample.variance)
    weight = np.zeros((len(model.eta), count))
    if like is None:
        model.choose_eta()
    else:
        model.eta = np.nan_to_num(like.eta[:, 0])
    kriged = np.asarray(joint and sample.variance.any(axis=(0, 2, 3)))
    if kriged.any():
        for turn in range(ROUNDS):
            weight = model.weigh_days()
            if turn == ROUNDS // 2:
                model.choose_eta()
    columns, _ = whiten(sample, errors, model.eta, model.share, model.extra)
    gram = _by_fold(model.products(columns), folds)
    total = _by_fold(model.days, folds)
    fit, terms = _solve(gram, total), gram.shape[-1] - 1
    enough = np.where(total >= terms + SPARE_DAYS, 1.0, np.nan)
    freedom = fit.freedom * enough
    variance = fit.squares / freedom * model.y_unit[:, None] ** 2
    if like is None:
        season, growth = model.error_shape(fit.estimate[:, 0])
    else:
        season, growth = like.error_season[:, 0], like.error_growth[:, 0]
    covariance = fit.inverse
    if season.any() or growth.any():
        relative = sample.season.factor(season)
        if growth.any():
            relative *= growth_factor(growth, model.speed(fit.estimate[:, 0]))
        filling = _by_fold(model.products(columns[:-1], relative - 1), folds)
        # In a direction that the data leaves open, the inverse is huge and the filling only rounding.
        damped = np.linalg.inv(gram[..., :-1, :-1] + SANDWICH_RIDGE * np.eye(terms))
        covariance = covariance + damped @ filling @ damped
    # A group with few sunlit days keeps the polar night in its fit, but those days tell nothing of the error.
    lit = _by_fold(sample.season.lit(sample.present).sum(axis=2), folds)
    informed = np.maximum(freedom - (total - lit), np.minimum(freedom, FEWEST_FREEDOM))
    variance = variance * np.maximum(lit, informed) / informed * freedom / np.maximum(total, 1)
    freedom = informed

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
        to_units @ covariance @ to_units.swapaxes(-1, -2) * variance[..., None, None],
        variance * model.share[:, None],
        kriging_weight,
        freedom,
        model.eta[:, None] * enough,
        own.max(axis=-1, initial=0) * gram[..., 0, 0] * enough,
        np.broadcast_to(season[:, None], (*enough.shape, season.shape[1])),
        np.broadcast_to(growth[:, None], (*enough.shape, growth.shape[1])),
    )


def _by_fold(yearly: np.ndarray, folds: bool) -> np.ndarray:
    """The sum of (cell, year, ...) over all years, then with `folds` the sum without each year."""
    whole = yearly.sum(axis=1, keepdims=True)
    return np.hstack([whole, whole - yearly]) if folds else whole


def half_width(freedom: np.ndarray) -> np.ndarray:
    """The half width of a 95 % interval, in units of the scale."""
    distinct, which = np.unique(freedom, return_inverse=True)
    return stdtrit(distinct, QUANTILES[-1])[which].reshape(freedom.shape)


def quantiles_of(posterior: Posterior) -> np.ndarray:
    """The coefficients' quantiles in the fit to all years, as (quantile, term, cell)."""
    scale = np.sqrt(np.maximum(np.diagonal(posterior.scale_matrix[:, 0], axis1=1, axis2=2), 0)).T
    reach = scale * half_width(posterior.degrees_of_freedom[:, 0])
    return posterior.location[:, 0].T + np.array([-1, 0, 1])[:, None, None] * reach


def predict(
    posterior: Posterior, design: np.ndarray, variance: np.ndarray | None, season: Season
) -> tuple[np.ndarray, np.ndarray]:
    """The median and half the 95 % interval, as (cell, fold, step).

    `design` is (term, cell, fold, step), `variance` (predictor, cell, fold, step), and `season` is of (fold, step).
    """
    rows = design.transpose(1, 2, 0, 3)
    median = (posterior.location[:, :, None] @ rows)[:, :, 0]
    error = posterior.error_variance[..., None]
    if variance is not None:
        error = error + np.einsum("cfk,kcfs->cfs", posterior.kriging_weight, variance)
    spread = (posterior.scale_matrix @ rows * rows).sum(axis=2)
    error = error * growth_factor(posterior.error_growth[:, 0], median)
    spread += error * season.factor(posterior.error_season[:, 0])
    return median, np.sqrt(np.maximum(spread, 0)) * half_width(posterior.degrees_of_freedom)[..., None]
