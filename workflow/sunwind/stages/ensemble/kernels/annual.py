"""Annual means of days. They are those of a plant's `Averager`, from one pass over the days instead of a dozen."""

import numpy as np
from scipy import sparse

from sunwind.core.calendars import MONTH_LENGTHS, Days
from sunwind.stages.common.plants.years import FEWEST_DAYS_A_YEAR
from sunwind.stages.ensemble.kernels import gaps


def annual_means(values: np.ndarray, days: Days) -> np.ndarray:
    """(time, cell) values as (year, cell). Gaps favour no season, and an incomplete year is missing."""
    years, year = np.unique(days.year, return_inverse=True)
    where = (12 * year + days.month - 1, np.arange(len(year)))
    in_month = sparse.csr_array((np.ones(len(year), np.float32), where), shape=(12 * len(years), len(year)))
    sums = in_month @ values
    counts = np.broadcast_to(in_month.sum(axis=1)[:, None], sums.shape)
    if np.isnan(sums).any():
        present = np.isfinite(values)
        sums = in_month @ np.where(present, values, 0)
        counts = in_month @ present.astype(np.float32)
    sums, counts = (monthly.reshape(len(years), 12, -1).astype(np.float64) for monthly in (sums, counts))
    usual = sums.sum(axis=0) / np.maximum(counts.sum(axis=0), 1)
    lengths = MONTH_LENGTHS[:, None] * counts.any(axis=0)
    long_term = gaps.ratio((lengths * usual).sum(axis=0), lengths.sum(axis=0))
    days_a_year = counts.sum(axis=1)
    anomaly = gaps.ratio((sums - counts * usual).sum(axis=1), days_a_year)
    return np.where(days_a_year >= FEWEST_DAYS_A_YEAR, long_term + anomaly, np.nan)
