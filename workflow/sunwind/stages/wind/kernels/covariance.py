"""Models of the correlation between sites: Matern (Eq. 5), nonstationary (Eq. 6), and the shrunk sample."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import cho_factor, cho_solve, eigh
from scipy.optimize import minimize
from scipy.spatial.distance import cdist, pdist

from sunwind.core.geometry.places import EARTH_RADIUS, tangent_axes
from sunwind.numerics.clustering import k_means
from sunwind.numerics.correlations import SMALLEST_EIGENVALUE, pairwise_correlation, positive_definite
from sunwind.numerics.matern import SMOOTHNESS, matern
from sunwind.stages.wind.kernels.patches import Window

KNOTS = 4
SITES_A_KNOT = 10
SITES_A_LIKELIHOOD = 100
FEWEST_FOR_MATERN = 3
NUGGET_BOUNDS = (np.log(1e-3), np.log(0.95))
LEAST_SHRINKAGE = 1e-3  # so that duplicate cells leave the matrix invertible
DAYS_A_DEGREE_OF_FREEDOM = 2
ROWS_AT_ONCE = 500
DAYS_A_GUESS = 60  # a guessed correlation counts for as much as so many shared days
FEWEST_PAIRS_FOR_A_SLOPE = 6
HIGHEST_CORRELATION = 0.999
MOST_CLUSTERED_SITES = 6000

Among = Callable[[np.ndarray], np.ndarray]  # gives the correlations among the sites with these numbers


def sample_correlation(values: np.ndarray, guide: np.ndarray | None = None) -> np.ndarray:
    """Estimate a correlation matrix without negative eigenvalues, whatever the gaps in (time, site).

    A pair that shares few days or none leans on `guide`, the correlations of another record at the same sites.
    A site that does not vary counts as uncorrelated.
    """
    found = pairwise_correlation(values)
    present = np.isfinite(values)
    known = np.isfinite(found)
    correlation = np.nan_to_num(found, copy=False)
    np.fill_diagonal(correlation, 1)
    present = present[present.any(axis=1)]
    if present.all():
        return correlation
    if guide is not None:
        mask = present.astype(np.float32)
        shared = (mask.T @ mask) * known
        # A pair that has every day keeps its own correlation.
        guess_weight = DAYS_A_GUESS / (DAYS_A_GUESS + shared) * (1 - shared / len(mask))
        varies = known.diagonal()
        correlation += (
            guess_weight * np.outer(varies, varies) * (_guessed(correlation, shared, guide) - correlation)
        )
        np.fill_diagonal(correlation, 1)
    return consistent(correlation)


def _guessed(correlation: np.ndarray, shared: np.ndarray, guide: np.ndarray) -> np.ndarray:
    """Correct the guide by a line through the pairs that are known. Fisher's z keeps it between -1 and 1."""
    pairs = np.triu(shared > 0, 1)
    if not pairs.any():
        return guide
    theirs, own = (
        np.arctanh(np.clip(each, -HIGHEST_CORRELATION, HIGHEST_CORRELATION))
        for each in (guide, correlation[pairs])
    )
    weights = shared[pairs] / shared[pairs].sum(dtype=float)
    theirs -= weights @ theirs[pairs]
    slope = 0.0
    if len(own) >= FEWEST_PAIRS_FOR_A_SLOPE:
        slope = np.clip(weights @ (theirs[pairs] * own) / max(weights @ theirs[pairs] ** 2, 1e-12), 0, 1)
    return np.tanh(weights @ own + slope * theirs)


def consistent(correlation: np.ndarray) -> np.ndarray:
    """Make a correlation matrix positive definite.

    A negative eigenvalue shows the size of the noise, so none is left smaller than that.
    Eigenvalues that were only raised to zero would make a map amplify the noise without bound.
    """
    values, vectors = eigh(correlation, driver="evd", check_finite=False)
    if values[0] >= SMALLEST_EIGENVALUE:
        return correlation
    vectors *= np.sqrt(np.maximum(values, max(-values[0], SMALLEST_EIGENVALUE)))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors @ vectors.T


def _telling(matrices: Sequence[np.ndarray], window: Window | None) -> Sequence[np.ndarray]:
    """Keep the part that a weight is found from. Windows use their knots, so that all find the same."""
    return [each[: window.knots, : window.knots] for each in matrices] if window else matrices


def shrunk(samples: Sequence[np.ndarray], days: int, window: Window | None = None) -> list[np.ndarray]:
    """Shrink correlations towards 0 by Schafer and Strimmer's rule. One weight for all biases no map."""
    weight = LEAST_SHRINKAGE
    for sample in _telling(samples, window):
        weight = max(weight, min(_noise(sample, days) / max((sample**2).sum() - len(sample), 1e-12), 1))
    matrices = [sample * (1 - weight) for sample in samples]
    for matrix in matrices:
        np.fill_diagonal(matrix, 1)
    return [positive_definite(matrix) for matrix in matrices]


def blended(
    models: Sequence[np.ndarray], samples: Sequence[np.ndarray], days: int, window: Window | None = None
) -> list[np.ndarray]:
    """Shrink each sample towards its model, which counts for as much as the data bear it out."""
    # The weight is no less than the noise of so many dimensions calls for.
    sites = window.widest if window else len(samples[0])
    weight = sites / (sites + days)
    telling = _telling(samples, window)
    misfit = sum(
        ((sample - model) ** 2).sum() for sample, model in zip(telling, _telling(models, window), strict=True)
    )
    weight = min(max(weight, sum(_noise(sample, days) for sample in telling) / max(misfit, 1e-12)), 1)
    return [
        positive_definite(weight * model + (1 - weight) * sample)
        for sample, model in zip(samples, models, strict=True)
    ]


def _noise(sample: np.ndarray, days: int) -> float:
    """Sum the sampling variances of all the correlations in a matrix."""
    return float(((1 - sample**2) ** 2).sum() * DAYS_A_DEGREE_OF_FREEDOM / days)


def usable(kind: str, xyz: np.ndarray) -> tuple[str, str | None]:
    """Return the kind of covariance that so many sites can bear, and a note if that is less than was asked."""
    sites = len(np.unique(xyz.round(2), axis=0))
    knots = min(KNOTS, sites // SITES_A_KNOT)
    if (kind == "nonstationary" and knots < 2) or (kind == "matern" and sites < FEWEST_FOR_MATERN):
        return (
            "sample",
            f"{sites} site(s) are too few for a {kind} covariance, so the shrunk sample covariance is used.",
        )
    if kind == "nonstationary" and knots < KNOTS:
        return kind, f"{sites} sites bear only {knots} of the nonstationary covariance's {KNOTS} knots."
    return kind, None


def _deviance(model: np.ndarray, nugget: float, sample: np.ndarray) -> float:
    factor = cho_factor((1 - nugget) * model + nugget * np.eye(len(model)), check_finite=False)
    return float(
        2 * np.log(factor[0].diagonal()).sum() + np.trace(cho_solve(factor, sample, check_finite=False))
    )


def _likeliest(
    deviance: Callable[[np.ndarray], float], start: list[float], bounds: list[tuple[float, float]]
) -> tuple[float, np.ndarray]:
    found = minimize(deviance, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-7, "eps": 1e-6})
    return found.fun, found.x


def _knots(points: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """Place knots among the points, and return their positions and the sites round each."""
    count = int(np.clip(len(np.unique(points.round(2), axis=0)) // SITES_A_KNOT, 1, KNOTS))
    knots = k_means(points[:: -(-len(points) // MOST_CLUSTERED_SITES)], count, ("knots",))[0]
    size = min(SITES_A_LIKELIHOOD, max(2 * len(points) // (count + 1), SITES_A_KNOT))
    return knots, list(np.argsort(cdist(knots, points), axis=1, kind="stable")[:, :size])


def matern_correlation(sample: np.ndarray, xyz: np.ndarray) -> np.ndarray:
    """Fit `matern_model` to a whole sample, and evaluate it at all sites."""
    return matern_model(lambda group: sample[np.ix_(group, group)], xyz)(np.arange(len(xyz)))


def nonstationary_correlation(sample: np.ndarray, xyz: np.ndarray) -> np.ndarray:
    """Fit `nonstationary_model` to a whole sample, and evaluate it at all sites."""
    return nonstationary_model(lambda group: sample[np.ix_(group, group)], xyz)(np.arange(len(xyz)))


def matern_model(sample: Among, xyz: np.ndarray) -> Among:
    """Fit a Matern correlation with a nugget, by maximum likelihood.

    Many sites are taken in patches, and in one sample that spans them.
    """
    groups = [np.arange(len(xyz))]
    if len(xyz) > 1.5 * SITES_A_LIKELIHOOD:
        groups = [*_knots(xyz)[1], np.linspace(0, len(xyz) - 1, SITES_A_LIKELIHOOD).astype(int)]
    blocks = [(cdist(xyz[group], xyz[group]), positive_definite(sample(group))) for group in groups]
    extent = np.log(blocks[-1][0].max())

    def fitted(smoothness: float) -> tuple[float, np.ndarray]:
        def deviance(x: np.ndarray) -> float:
            return sum(
                _deviance(matern(d, np.exp(x[0]), smoothness), np.exp(x[1]), part) for d, part in blocks
            )

        return _likeliest(deviance, [extent - 1, -3], [(extent - 8, extent + 5), NUGGET_BOUNDS])

    (_, found), smoothness = min(((fitted(v), v) for v in SMOOTHNESS), key=lambda each: each[0][0])

    def among(sites: np.ndarray) -> np.ndarray:
        correlation = (1 - np.exp(found[1])) * matern(
            cdist(xyz[sites], xyz[sites]), np.exp(found[0]), smoothness
        )
        np.fill_diagonal(correlation, 1)
        return correlation

    return among


def nonstationary_model(sample: Among, xyz: np.ndarray) -> Among:
    """Fit Paciorek and Schervish's correlation, from exponential kernels at knots that are blended between them."""
    plane = _azimuthal(xyz)
    knots, groups = _knots(plane)
    local = [_local_kernel(plane[group], positive_definite(sample(group))) for group in groups]
    squares = cdist(plane, knots, "sqeuclidean")
    weights = np.exp((squares.min(axis=1, keepdims=True) - squares) / (2 * (pdist(knots).min() / 2) ** 2))
    kernels = weights / weights.sum(axis=1, keepdims=True) @ local
    return lambda sites: _paciorek(plane[sites], kernels[sites])


def _paciorek(plane: np.ndarray, kernels: np.ndarray) -> np.ndarray:
    a, b, c, nugget = kernels.T  # each kernel is [[a, b], [b, c]]
    scale = (a * c - b**2) ** 0.25 * np.sqrt(1 - nugget)
    correlation = np.empty((len(plane), len(plane)))
    for start in range(0, len(plane), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        mean_a, mean_b, mean_c = ((part[rows, None] + part) / 2 for part in (a, b, c))
        x, y = (axis[rows, None] - axis for axis in plane.T)
        determinant = mean_a * mean_c - mean_b**2
        distance = np.sqrt(np.maximum(mean_c * x**2 - 2 * mean_b * x * y + mean_a * y**2, 0) / determinant)
        correlation[rows] = scale[rows, None] * scale / np.sqrt(determinant) * np.exp(-distance)
    np.fill_diagonal(correlation, 1)
    return correlation


def _local_kernel(points: np.ndarray, sample: np.ndarray) -> list[float]:
    def root(x: np.ndarray) -> np.ndarray:
        return np.exp(x[0]) * np.array([[np.exp(x[1]), 0], [x[2], np.exp(-x[1])]])

    def deviance(x: np.ndarray) -> float:
        stretched = points @ np.linalg.inv(root(x)).T
        return _deviance(np.exp(-cdist(stretched, stretched)), np.exp(x[3]), sample)

    extent = np.log(max(np.ptp(points, axis=0).max(), 1e-3))
    found = _likeliest(
        deviance, [extent, 0, 0, -3], [(extent - 6, extent + 5), (-1, 1), (-2, 2), NUGGET_BOUNDS]
    )[1]
    kernel = root(found) @ root(found).T
    return [kernel[0, 0], kernel[0, 1], kernel[1, 1], np.exp(found[3])]


def _azimuthal(xyz: np.ndarray) -> np.ndarray:
    """Project points to km east and north of their middle, true in distance and bearing from there."""
    local = xyz @ tangent_axes(xyz.mean(axis=0)).T
    sideways = np.hypot(local[:, 0], local[:, 1])
    return (
        local[:, :2]
        * (EARTH_RADIUS * np.arctan2(sideways, local[:, 2]) / np.maximum(sideways, 1e-9))[:, None]
    )
