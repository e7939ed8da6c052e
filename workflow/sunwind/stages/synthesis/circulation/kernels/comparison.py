"""How synthetic weather compares with the observed: each variable, its years, and the ties between variables."""

from itertools import combinations

import numpy as np

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.synthesis.circulation.kernels.spreads import FEWEST_YEARS
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Layout, Record, key_of


def in_units(record: Record, layout: Layout) -> Record:
    """The record with radiation in place of clearness."""
    return Record(record.values * layout.scale(record.days), record.days)


def errors(found: Record, truth: Record, layout: Layout) -> dict[str, float]:
    """Each variable's `statistics.errors`, and for each pair the RMSE over the months of their correlation.

    The error of the mean temperature is in K.
    """
    scores: dict[str, float] = {}
    for name in layout.names:
        own = layout.variable == name
        ours, theirs = (
            statistics.monthly_statistics(in_units(each.of(own), layout.of(own))) for each in (found, truth)
        )
        figures = statistics.errors(ours, theirs)
        if name == "tas":
            figures["mean_error"] = float(weighted_mean(np.abs(ours.mean - theirs.mean).ravel()))
        scores |= {key_of(name, key): value for key, value in figures.items()}
    for pair in combinations(layout.names, 2):
        miss = monthly_correlation(found, layout, pair) - monthly_correlation(truth, layout, pair)
        scores[f"{'_'.join(pair)}_rmse"] = float(np.sqrt(weighted_mean(miss**2)))
    return scores


def correlation(record: Record, layout: Layout, pair: tuple[str, str], lag: int = 0) -> float:
    """The correlation of two variables' daily anomalies at one place, averaged over the places.

    The second variable is taken `lag` days after the first.
    """
    first, second = _paired_anomalies(record, layout, pair)
    early, late = np.intersect1d(record.days.number + lag, record.days.number, return_indices=True)[1:]
    return _mean_correlation(first[early], second[late])


def monthly_correlation(record: Record, layout: Layout, pair: tuple[str, str]) -> np.ndarray:
    """`correlation` on the same day, in each calendar month."""
    first, second = _paired_anomalies(record, layout, pair)
    months = (record.days.month == month for month in statistics.MONTHS)
    return np.array([_mean_correlation(first[rows], second[rows]) for rows in months])


def annual_anomalies(record: Record, layout: Layout) -> np.ndarray:
    """The departures of annual means from their own mean, as (year, series), in the variables' units."""
    weights = np.zeros((YEAR_LENGTH + 1, len(layout.cell)))
    weights[record.days.slot] = layout.scale(record.days)
    annual = statistics.annual_means(Record(statistics.anomalies(record), record.days), weights)
    return (annual - weighted_mean(annual)) * weights[:YEAR_LENGTH].mean(axis=0)


def annual_variance(record: Record, layout: Layout) -> np.ndarray:
    """Each series' variance of its annual means; NaN with too few years."""
    annual = annual_anomalies(record, layout)
    years = np.isfinite(annual).sum(axis=0)
    return np.nansum(annual**2, axis=0) / np.where(years >= FEWEST_YEARS, years - 1, np.nan)


def _paired_anomalies(record: Record, layout: Layout, pair: tuple[str, str]) -> list[np.ndarray]:
    columns = [np.flatnonzero(layout.variable == name) for name in pair]
    shared = np.intersect1d(layout.cell[columns[0]], layout.cell[columns[1]], return_indices=True)[1:]
    return [statistics.anomalies(record.of(own[places])) for own, places in zip(columns, shared, strict=True)]


def _mean_correlation(first: np.ndarray, second: np.ndarray) -> float:
    gaps = np.isnan(first + second)
    first, second = (np.where(gaps, 0, values) for values in (first, second))
    scale = np.sqrt((first**2).sum(axis=0) * (second**2).sum(axis=0))
    return float(weighted_mean((first * second).sum(axis=0) / np.where(scale > 0, scale, np.nan)))
