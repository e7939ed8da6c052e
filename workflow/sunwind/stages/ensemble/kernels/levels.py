"""Exceedance levels of the energy of a horizon, with the models' spread in the budget.

The real climate is taken as one more model: the next draw from the population that the ensemble samples.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sunwind.numerics import exceedance
from sunwind.numerics.exceedance import Basis, Budget, Sources, Variability
from sunwind.stages.ensemble.kernels import gaps
from sunwind.stages.ensemble.kernels.change import Change

MEDIAN_VARIANCE = np.pi / 2  # over that of the mean, for many normal values


class Prediction(NamedTuple):
    """The mean of some years. Its two budgets rest on different degrees of freedom."""

    p50: np.ndarray
    weather: Budget
    models: Budget

    def level(self, percent: float) -> np.ndarray:
        """The value that is exceeded with this probability. The two margins add in squares."""
        margins = (self.p50 - budget.level(self.p50, percent) for budget in (self.weather, self.models))
        return np.maximum(self.p50 - np.hypot(*margins), 0)

    def sources(self) -> Sources:
        of_models = self.models.sources()
        return of_models | {
            name: np.hypot(of_models.get(name, 0), sd) for name, sd in self.weather.sources().items()
        }


def relative_variability(energy: np.ndarray, year: np.ndarray) -> Variability:
    """Describe (model, member, year, cell) energies as shares of each model's mean, with a series a model and cell."""
    mean = gaps.mean(energy, axis=(1, 2))[:, None, None]
    shares = np.where(mean == 0, 0 * energy, gaps.ratio(energy, mean))
    return exceedance.variability(np.moveaxis(shares, 0, 2).reshape(*energy.shape[1:3], -1), year)


def predict(
    baseline: np.ndarray,
    found: Change | None,
    record: Variability,
    years: int,
    reference_years: np.ndarray,
    stated: Mapping[str, float],
) -> Prediction:
    """Predict the mean energy of so many consecutive years, anywhere within a horizon.

    Parameters
    ----------
    baseline
        The mean energy of the baseline, as (model, cell).
    found
        The change in %, as (model, cell), or None to predict the baseline's own years.
    record
        The `relative_variability` of the horizon.
    years
        How many years are averaged.
    reference_years
        The years of measurement behind each model, or NaN.
    stated
        Further standard deviations, as shares of the energy.
    """
    present = gaps.mean(baseline)
    counts = np.isfinite(baseline if found is None else found.change)
    models = counts.sum(axis=0)
    change = np.zeros(present.shape) if found is None else gaps.median(found.change) / 100
    p50 = np.where(present == 0, 0, present * (1 + change))

    def pooled(shares: np.ndarray) -> np.ndarray:
        return p50 * np.sqrt(gaps.mean(np.where(counts, shares.reshape(counts.shape), np.nan) ** 2))

    own = exceedance.budget(record, years, Basis(np.repeat(reference_years, counts.shape[1])))
    sampled = {name: pooled(own.sampled[name]) for name in ("years", "reference", "persistence")}
    # The years lie within the horizon, so a trend is not followed beyond it. One year's deviation holds it already.
    drift = np.abs(record.trend) * np.sqrt(np.maximum(record.span**2 - years**2, 0) / 12) * (years > 1)
    known = {"trend": pooled(drift)} | {name: share * p50 for name, share in stated.items()}
    freedom = np.nansum(np.where(counts, own.degrees_of_freedom.reshape(counts.shape), 0), axis=0)

    levels = gaps.variance(baseline, ddof=1) * (1 + gaps.ratio(np.array(1), gaps.count(baseline)))
    spread = {"levels": np.sqrt(levels) * (1 + change)}
    if found is None:
        sampled["record"] = gaps.ratio(pooled(own.sampled["record"]), np.sqrt(models))
    else:
        # Each model's change holds its own weather. That blurs the median, but is no difference between climates.
        noise = np.nan_to_num(gaps.mean(found.blur**2))
        between = np.maximum(gaps.variance(found.change, ddof=1) - noise, 0)
        of_median = gaps.ratio(np.where(models > 2, MEDIAN_VARIANCE, 1), models)
        sampled["record"] = present / 100 * np.sqrt(noise * of_median)
        spread = {"models": present / 100 * np.sqrt(between * (1 + of_median))} | spread
    return Prediction(
        p50, Budget(sampled, np.maximum(freedom, 1), known), Budget(spread, np.maximum(models - 1, 1), {})
    )
