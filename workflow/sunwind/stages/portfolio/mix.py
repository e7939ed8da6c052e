"""The mix of a portfolio's sun and wind that varies least, before any grid limit."""

from typing import NamedTuple

import numpy as np

from sunwind.stages.portfolio.kernels.dependence import Moments, steadiest_share, variation_of_mix
from sunwind.stages.portfolio.period import UNLIMITED, Period

MONTH = 30  # days
FEWEST_VALUES = 10


class Mix(NamedTuple):
    """How the means over one span of time vary."""

    covariance: np.ndarray  # of sun and wind, each over its mean
    energy: np.ndarray  # of each, in MWh a year
    capacity: np.ndarray  # of each, in kW

    def figures(self) -> dict[str, float]:
        """The sun's shares, and the standard deviation over the mean, as the plants stand and at best."""
        built = self.energy[0] / self.energy.sum()
        best = steadiest_share(self.covariance)
        needed = np.array([best, 1 - best]) * self.capacity / self.energy
        spread = np.sqrt(max(self.covariance[0, 0] * self.covariance[1, 1], 0))
        return {
            "correlation": float(self.covariance[0, 1] / spread) if spread else np.nan,
            "solar_energy_share": float(built),
            "variation": float(variation_of_mix(self.covariance, built)),
            "steadiest_solar_energy_share": best,
            "steadiest_solar_capacity_share": float(needed[0] / needed.sum()),
            "steadiest_variation": float(variation_of_mix(self.covariance, best)),
        }


def mixes(period: Period, solar: np.ndarray) -> dict[str, Mix]:
    """By `hour`, `day`, `month` and `year`, as far as the period has them. It needs both sun and wind."""
    kinds = np.column_stack([solar, ~solar]) * 1.0
    energy = period.energy[:UNLIMITED] @ kinds
    if not (energy > 0).all():
        return {}
    moments = {span: Moments() for span in ("hour", "day", "month", "year")}
    for member in range(len(period.members)):
        pairs = period.series(member)[:, :UNLIMITED] @ kinds
        if period.steps.hourly:
            moments["hour"].add(pairs)
        daily = period.steps.daily(pairs)
        moments["day"].add(daily)
        daily = daily[np.isfinite(daily).all(axis=1)]
        moments["month"].add(daily[: len(daily) // MONTH * MONTH].reshape(-1, MONTH, 2).mean(axis=1))
    moments["year"].add(period.yearly[:, :UNLIMITED] @ kinds)
    capacity = period.capacity[:UNLIMITED] @ kinds
    return {
        span: Mix(own.relative_covariance, energy, capacity)
        for span, own in moments.items()
        if own.count >= FEWEST_VALUES
    }
