"""Judges a wind adjustment on its own training years."""

import numpy as np
from scipy import special

from sunwind.numerics.scores.safety import FALSE_ALARMS, miss, training_cautions
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.wind.kernels.gaps import comparable, fitted_months
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.pairing import Pair

ENERGY_TOLERANCE = 0.1
LEAST_ANNUAL_SPREAD = 2 / 3  # of the reference's
WHOLE_YEAR = 330  # days
# A typical turbine's daily output is near 1 - exp(-(u / 9.5 m s-1)³), at a site whose mean is 7.5 m s-1.
CURVE_SCALE = 9.5 / 7.5


def check_training(pair: Pair, adjusted: Record, mend: str) -> list[str]:
    """Caution where the adjusted training years miss, judging by the model's days that the reference stands for."""
    alike = comparable(pair.model, pair.reference, pair.training.is_shared)
    raw = pair.model.where(alike)
    adjusted = adjusted.where(alike)
    names = pair.places.names(pair.cells)
    months = fitted_months(pair.reference) & fitted_months(adjusted)
    mean = weighted_mean(pair.reference.values)
    scale = CURVE_SCALE * np.where(mean > 0, mean, np.nan)

    def output(record: Record) -> np.ndarray:
        power = -np.expm1(-((record.values / scale) ** 3))
        return weighted_mean(
            np.array([weighted_mean(power[record.days.month == m]) for m in range(1, 13)]), months
        )

    error = output(adjusted) / np.maximum(output(pair.reference), 1e-9) - 1
    return [
        *training_cautions(pair.reference, raw, adjusted, names, mend),
        *miss("energy", error, ENERGY_TOLERANCE, names, mend),
    ]


def steady_years(reference: Record, adjusted: Record, names: list[str]) -> list[str]:
    """Warn where the adjusted years differ far less from each other than the reference's. No method mends that."""
    theirs, their_years = _annual_variance(reference)
    ours, our_years = _annual_variance(adjusted)
    with np.errstate(invalid="ignore", divide="ignore"):
        ratio = ours / theirs
        chance = special.fdtr(our_years - 2, their_years - 2, ratio)
    found = (chance < FALSE_ALARMS / len(names)) & (ratio < LEAST_ANNUAL_SPREAD**2)
    mend = "P90 is then too high: state the difference under the energy's `uncertainty`."
    return miss(
        "year-to-year spread", np.where(np.isnan(ratio), np.nan, found * (ratio**0.5 - 1)), 0, names, mend
    )


def _annual_variance(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """Return the variance of the annual means about their trend, and their number."""
    years = np.unique(record.days.year)
    each = [record.values[record.days.year == year] for year in years]
    means = np.array(
        [np.where(np.isfinite(days).sum(axis=0) >= WHOLE_YEAR, weighted_mean(days), np.nan) for days in each]
    )
    time = years[:, None] + 0 * means
    means = means - weighted_mean(means)
    time = time - weighted_mean(time)
    count = np.isfinite(means).sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        residuals = means - time * weighted_mean(means * time) / weighted_mean(time**2)
        return np.where(count > 2, weighted_mean(residuals**2) * count / (count - 2), np.nan), count
