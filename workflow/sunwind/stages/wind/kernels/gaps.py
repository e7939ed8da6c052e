"""Makes records with different gaps comparable: like months with like, and like years with like."""

import numpy as np

from sunwind.numerics.windows import weighted_mean
from sunwind.stages.wind.kernels.record import Record

FEWEST_DAYS_A_MONTH = 20  # over all the training years


def fitted_months(record: Record) -> np.ndarray:
    """Mark each (month, site) that has enough data. Harmonics must not be followed into an empty season."""
    return monthly_counts(record) >= FEWEST_DAYS_A_MONTH


def monthly_counts(record: Record) -> np.ndarray:
    """Count the values, as (month, site)."""
    present = np.isfinite(record.values)
    return np.array([present[record.days.month == month].sum(axis=0) for month in range(1, 13)])


def monthly_means(record: Record) -> np.ndarray:
    """Average the values that there are, as (month, site)."""
    return np.array([weighted_mean(record.values[record.days.month == month]) for month in range(1, 13)])


def comparable(model: Record, reference: Record, same_years: bool) -> np.ndarray:
    """Mark the model's values that a site's reference stands for, as (time, site).

    In one training period, those are the months in which the station ran, so that neither a trend nor a windy year
    is taken for a bias. Otherwise, or where the model has too few of them, every year counts.
    """
    kept = np.isfinite(model.values)
    if not same_years:
        return kept
    own, theirs = (12 * days.year + days.month for days in (model.days, reference.days))
    alike = np.zeros_like(kept)
    for each in np.intersect1d(own, theirs):
        alike[own == each] = np.isfinite(reference.values[theirs == each]).any(axis=0)
    return kept & (alike | ~fitted_months(model.where(alike))[model.days.month - 1])
