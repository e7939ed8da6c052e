"""Scores wind methods on the odd years, after a fit to the even ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial.distance import pdist

from sunwind.correlations import pairwise_correlation
from sunwind.geometry.places import cartesian
from sunwind.scores.fields import Divergence, energy_distance
from sunwind.seeding import stream
from sunwind.stores import warn
from sunwind.wind.adjustment import adjust_sites, fit_sites
from sunwind.wind.pairing import load_pair
from sunwind.wind.record import Record
from sunwind.wind.stage import options_for
from sunwind.windows import lagged_product, weighted_mean

RAW, BASELINE = "raw", "M"
MOST_SITES = 700
MOST_DAYS = {"energy": 6000, "kl": 3000, "subsample": 800}
FEWEST_DAYS = 30
SUBSAMPLES = 20
DISTANCE_BINS = 15
PERCENTILES = np.array([1, 5, *range(10, 91, 10), 95, 98, 99, 99.5, 99.9])


def validate(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str = "TC",
    compare: Sequence[str] = (),
    train: tuple[int, int] | None = None,
    **options: Any,
) -> xr.Dataset:
    """Scores by `series`, and the curves for the report. M is always scored: KL ratios are to it."""
    methods = [options_for(name, **options) for name in dict.fromkeys([method, *compare, BASELINE])]
    pair, result = load_pair(reference, model, train), xr.Dataset(attrs={"method": method})
    if len(pair.cells) > MOST_SITES:
        pair = pair.only(
            np.sort(stream("validation sites").choice(len(pair.cells), MOST_SITES, replace=False))
        )
    (observed, truth), (modelled, raw) = (
        [r.on(r.days.year % 2 == odd) for odd in (0, 1)] for r in (pair.reference, pair.model)
    )
    if min(len(np.unique(record.days.year)) for record in (observed, truth, modelled, raw)) < 2:
        warn(result, "Not validated: that needs two odd and two even years in both reference and model.")
        return result
    series = {"reference": truth, RAW: raw}
    remarks: dict[str, None] = {}
    for each in methods:
        notes: list[str] = []
        state = fit_sites(observed, modelled, pair.position, each, notes)
        if each.method != method:  # the fit tells of its own
            remarks |= dict.fromkeys(notes)
        series[each.method] = Record(adjust_sites(state, raw, each.method), raw.days)
    for remark in remarks:
        warn(result, remark)
    lacking = np.any([np.isnan(record.values) for record in list(series.values())[1:]], axis=0)
    series |= {
        name: Record(np.where(lacking, np.nan, r.values), r.days) for name, r in list(series.items())[1:]
    }
    sites = _shared_sites(truth, series[RAW])
    if not len(sites):
        warn(result, "Not validated: no place has enough data in both the odd and the even years.")
        return result
    scores = (
        _joint_scores(series, sites, methods[0].seed)
        | _site_scores(series)
        | _correlations(series, pair.position)
    )
    return (
        result.assign(scores)
        .assign_coords(series=list(series), percentile=PERCENTILES)
        .assign_attrs(sites=len(sites))
    )


def _shared_sites(*records: Record) -> np.ndarray:
    """Joint scores need whole fields, so the gappiest sites go until a quarter of the days are complete."""
    present = [np.isfinite(record.values) for record in records]
    order = np.argsort(-np.min([mask.mean(axis=0) for mask in present], axis=0), kind="stable")
    complete = [np.logical_and.accumulate(mask[:, order], axis=1).sum(axis=0) for mask in present]
    enough = np.all([count >= max(count[0] / 4, FEWEST_DAYS) for count in complete], axis=0)
    return np.sort(order[enough])


def _whole_days(record: Record, sites: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Values and dates."""
    rows = np.flatnonzero(np.isfinite(record.values[:, sites]).all(axis=1))
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, most).astype(int))]
    return record.values[np.ix_(rows, sites)], record.days.year[rows] * 400 + record.days.slot[rows]


def _joint_scores(series: dict[str, Record], sites: np.ndarray, seed: int) -> dict[str, Any]:
    def divergences(chosen: np.ndarray, most: int) -> list[float]:
        truth, *others = (_whole_days(record, chosen, most)[0] for record in series.values())
        return [np.nan, *map(Divergence(truth).of, others)]

    truth, *others = (_whole_days(record, sites, MOST_DAYS["energy"]) for record in series.values())
    random = stream(seed, "subsamples of sites")
    halves = (np.sort(random.choice(sites, -(-len(sites) // 2), replace=False)) for _ in range(SUBSAMPLES))
    return {
        "energy_distance": ("series", [np.nan, *(energy_distance(*truth, *other) for other in others)]),
        "kl": ("series", divergences(sites, MOST_DAYS["kl"])),
        "subsample_kl": (
            ("subsample", "series"),
            [divergences(half, MOST_DAYS["subsample"]) for half in halves],
        ),
    }


def _site_scores(series: dict[str, Record]) -> dict[str, Any]:
    rows: dict[str, list[np.ndarray]] = {
        "mean": [],
        "sd": [],
        "mean_cube": [],
        "lag_one": [],
        "quantiles": [],
    }
    for values, days in series.values():
        anomalies = values - weighted_mean(values)
        variance, some = weighted_mean(anomalies**2), np.isfinite(values).any(axis=0)
        quantiles = np.full((len(PERCENTILES), len(some)), np.nan)
        quantiles[:, some] = np.nanpercentile(values[:, some], PERCENTILES, axis=0)
        lag_one = lagged_product(anomalies, days, 1) / np.where(variance > 0, variance, np.nan)
        found = (weighted_mean(values), np.sqrt(variance), weighted_mean(values**3), lag_one, quantiles)
        for row, value in zip(rows.values(), found, strict=True):
            row.append(value)
    quantiles = np.array(rows.pop("quantiles"))
    return {name: (("series", "point"), np.array(row)) for name, row in rows.items()} | {
        "quantiles": (("series", "percentile", "point"), quantiles)
    }


def _correlations(series: dict[str, Record], position: np.ndarray) -> dict[str, Any]:
    distance = pdist(cartesian(*position.T))
    pairs = np.array(
        [pairwise_correlation(r.values)[np.triu_indices(len(position), 1)] for r in series.values()]
    )
    bins = np.array_split(np.argsort(distance, kind="stable"), max(min(DISTANCE_BINS, len(distance) // 3), 1))
    return {
        "correlation_rmse": ("series", np.sqrt(weighted_mean((pairs - pairs[0]) ** 2, axis=1))),
        "distance": ("bin", [weighted_mean(distance[members]) for members in bins]),
        "correlation": (("bin", "series"), [weighted_mean(pairs[:, members], axis=1) for members in bins]),
    }
