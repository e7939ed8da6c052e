"""The correlation to expect between two sites, from their distance d (km) and the indicator x (the paper's x14)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from sunwind.core.geometry.places import EARTH_RADIUS, cartesian

TERMS = ("1", "d", "x", "d2", "dx", "x2")
RESPONSES = ("sdd_month", "nsdd_day", "pcc_day")
FADE = 500.0  # km past the limit, over which correlation dies away
MARGIN = 0.05  # correlations this near to 0 or 1 are bent, so as to stay between them


class Limits(NamedTuple):
    near: float
    far: float
    least_x: float
    most_x: float
    reach: float  # the daily formulas also need d <= reach - shortening x
    shortening: float

    def edge(self, x: np.ndarray, daily: bool) -> np.ndarray:
        return np.minimum(self.far, self.reach - self.shortening * x) if daily else np.full_like(x, self.far)

    def hold(self, d: np.ndarray, x: np.ndarray, daily: bool) -> np.ndarray:
        return (d >= self.near) & (d <= self.edge(x, daily)) & (x >= self.least_x) & (x <= self.most_x)


class Formulas(NamedTuple):
    coefficients: np.ndarray  # (RESPONSES, TERMS)
    limits: Limits

    def value(self, response: str, d: np.ndarray, x: np.ndarray) -> np.ndarray:
        c = self.coefficients[RESPONSES.index(response)]
        return c[0] + d * (c[1] + c[3] * d + c[4] * x) + x * (c[2] + c[5] * x)


PUBLISHED = Formulas(
    np.array(
        [
            [0.017, 4.462e-5, 1.0594, 0, 0, 0],
            [0.2428, 0.0022, 22.8342, -1.0769e-6, -0.0302, -132.3022],
            [1.0516, -0.0013, -15.5606, 6.6044e-8, 0.0162, 70.8353],
        ]
    ),
    Limits(15, 500, 0, 0.06, 650, 7500),
)


def steps(means: np.ndarray) -> np.ndarray:
    """From (12, site) means, the 12 changes from the month before."""
    return means - np.roll(means, 1, axis=0)


def distances(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """The distances between the sites along great circles, in km, as (site, site)."""
    points = cartesian(lat, lon)
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(cdist(points, points) / (2 * EARTH_RADIUS), 1))


def sd_of_difference(series: np.ndarray) -> np.ndarray:
    """The standard deviation of the difference of each two sites' (month, site) series, as (site, site)."""
    centred = (series - series.mean(axis=0)).T
    return cdist(centred, centred) / np.sqrt(len(series) - 1)


def daily_pcc(formulas: Formulas, d: np.ndarray, x: np.ndarray) -> np.ndarray:
    return _extended(lambda d, x: formulas.value("pcc_day", d, x), formulas.limits, d, x, daily=True)


def noise_pcc(formulas: Formulas, d: np.ndarray, x: np.ndarray, spread: float) -> np.ndarray:
    """Eq. 4 for the monthly noise alone. The annual cycles give 11/12 x² of SDD², and the noise 4 spread² (1 - r)."""

    def correlation(d: np.ndarray, x: np.ndarray) -> np.ndarray:
        return 1 - (np.maximum(formulas.value("sdd_month", d, x), 0) ** 2 - 11 / 12 * x**2) / (4 * spread**2)

    return _extended(correlation, formulas.limits, d, x, daily=False)


def monthly_pcc(noise: np.ndarray, means: np.ndarray, spreads: np.ndarray) -> np.ndarray:
    """Eq. 4 for the annual cycle and the noise together."""
    covariance = (steps(means).T @ steps(means) + 2 * spreads.T @ spreads * noise) / 12
    return covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))


def _extended(
    formula: Callable[[np.ndarray, np.ndarray], np.ndarray],
    limits: Limits,
    d: np.ndarray,
    x: np.ndarray,
    daily: bool,
) -> np.ndarray:
    """The formula within its limits. Past them it keeps its slope at first, and ends at 1 for twins and 0 far away."""
    x = _eased(x, limits.least_x, limits.most_x, (limits.most_x - limits.least_x) / 6 + 1e-9)
    edge = limits.edge(x, daily)

    def bounded(at: np.ndarray) -> np.ndarray:
        raw = formula(_eased(at, limits.near, np.inf, limits.near / 2), x)
        return np.maximum(_eased(raw, MARGIN, 1 - MARGIN, MARGIN), 1e-12)

    value = bounded(np.minimum(d, edge))
    beyond = np.maximum(d - edge, 0)
    if beyond.any():
        rate = np.minimum(np.log(bounded(edge) / bounded(edge - 1)), 0)
        value *= np.exp(rate * beyond - (beyond / FADE) ** 2)
    return value + (1 - value) * np.maximum(1 - d / limits.near, 0) ** 2


def _eased(values: np.ndarray, low: float, high: float, width: float) -> np.ndarray:
    """Unchanged from `low` to `high`, and never more than `width` outside, without a kink."""
    inside = np.clip(values, low, high)
    return inside + width * np.tanh((values - inside) / width)
