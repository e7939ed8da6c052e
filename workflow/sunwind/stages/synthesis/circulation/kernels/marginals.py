"""Each series' distribution, by circulation type and half-year.

With y = (x - mu(t)) / sigma(t), a type has one density of y for its half-year. For clearness it is truncated on
each day to that day's physical limits.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from sunwind.core.calendars import Days
from sunwind.stages.synthesis.circulation.kernels import densities
from sunwind.stages.synthesis.circulation.kernels.types import HALVES, Climate, climate_of, half_of
from sunwind.stages.synthesis.records import Record

PRIOR_DAYS = 5  # the pooled density counts for this many in each type's
FEWEST_DAYS = 5  # for a type's own density
FEWEST_POOLED = 30
CLEAREST = 99.9  # percentile, so that one faulty value does not lift the limit
HEADROOM = 0.03
DULLEST = 0.1  # percentile
DIMMING = 0.75  # times that: some light passes any cloud


class Marginals(NamedTuple):
    climate: Climate
    quantiles: (
        np.ndarray
    )  # (half, type, site, level) of y; the last type pools them all, and serves unknown days
    bounds: np.ndarray  # (2, site): the dullest and the clearest sky; infinite for other variables

    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the standard deviation of y, as (half, type, site)."""
        middles = (self.quantiles[..., 1:] + self.quantiles[..., :-1]) / 2
        return middles.mean(axis=-1), middles.std(axis=-1)

    def values(self, scores: np.ndarray, types: np.ndarray, days: Days) -> np.ndarray:
        """F^-1(Phi(W)) for normal `scores` as (time, site)."""
        _, first, slot = np.unique(days.slot, return_index=True, return_inverse=True)
        mean, sd = self.climate.cycles(days.fraction_of_year[first])
        mean = np.where(np.isfinite(self.bounds[1]), np.clip(mean, 0.02, 0.9), mean)
        # A 360-day year and a leap day can put one slot in either half, so limits are found for both.
        limits = np.array([_ranks(self.quantiles, (end - mean) / sd) for end in self.bounds])
        half = half_of(days)
        low, high = limits[:, half, types, slot]
        rank = low + ndtr(scores) * (high - low)
        lower = np.minimum(rank.astype(np.int64), densities.LEVELS - 1)
        rows = np.arange(self.quantiles[..., 0].size).reshape(self.quantiles.shape[:3])[half, types]
        index = rows * (densities.LEVELS + 1) + lower
        flat = self.quantiles.ravel()
        return mean[slot] + sd[slot] * (flat[index] + (rank - lower) * (flat[index + 1] - flat[index]))


def _ranks(quantiles: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Find where `y`, given as (day, site), lies among the levels, as (half, type, day, site)."""
    ranks = np.zeros((*quantiles.shape[:2], *y.shape))
    levels = np.arange(quantiles.shape[-1])
    for half, kind, site in np.ndindex(quantiles.shape[:3]):
        ranks[half, kind, :, site] = np.nan_to_num(np.interp(y[:, site], quantiles[half, kind, site], levels))
    return ranks


def fit_marginals(
    record: Record, types: np.ndarray, count: int, harmonics: int, is_clearness: np.ndarray | bool = True
) -> tuple[Marginals, np.ndarray]:
    """Also each observation's probability in its own distribution."""
    climate = climate_of(record.values, record.days, harmonics)
    standard = climate.standardise(record.values, record.days)
    halves = half_of(record.days)
    tables = np.full((len(HALVES), count + 1, standard.shape[1], densities.LEVELS + 1), np.nan)
    probabilities = np.full(standard.shape, np.nan)
    for half, site in np.ndindex(len(HALVES), standard.shape[1]):
        rows = np.flatnonzero((halves == half) & np.isfinite(standard[:, site]))
        if len(rows) >= FEWEST_POOLED:
            tables[half, :, site] = _site_quantiles(standard[rows, site], types[rows], count)
            for kind in np.unique(types[rows]):
                own = rows[types[rows] == kind]
                levels = np.linspace(0, 1, densities.LEVELS + 1)
                probabilities[own, site] = np.interp(standard[own, site], tables[half, kind, site], levels)
    dullest, clearest = np.nanpercentile(record.values, [DULLEST, CLEAREST], axis=0)
    bounds = np.array([DIMMING * dullest, np.minimum(clearest + HEADROOM, 1)])
    bounds = np.where(is_clearness, bounds, [[-np.inf], [np.inf]])
    return Marginals(climate, tables, bounds), np.clip(probabilities, 0.001, 0.999)


def _site_quantiles(y: np.ndarray, types: np.ndarray, count: int) -> np.ndarray:
    margin = max(np.ptp(y), 1e-6) / len(y)
    low = y.min() - margin
    width = np.ptp(y) + 2 * margin
    scaled = (y - low) / width
    pooled = densities.density(scaled)
    tables = []
    for kind in range(count + 1):
        own = scaled[types == kind]
        weight = len(own) / (len(own) + PRIOR_DAYS)
        mass = pooled if len(own) < FEWEST_DAYS else weight * densities.density(own) + (1 - weight) * pooled
        mean, square = (
            (np.sum(own**n) + PRIOR_DAYS * np.mean(scaled**n)) / (len(own) + PRIOR_DAYS) for n in (1, 2)
        )
        tables.append(densities.quantiles(mass, mean, max(square - mean**2, 0)))
    return low + width * np.array(tables)
