"""Scores wind methods on the odd years, after a fit to the even ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial.distance import pdist

from sunwind.core.geometry.places import cartesian
from sunwind.core.keys import AUTO
from sunwind.core.seeding import stream
from sunwind.numerics.correlations import pairwise_correlation
from sunwind.numerics.scores.fields import Divergence
from sunwind.numerics.scores.safety import mend_for
from sunwind.numerics.training import Train
from sunwind.numerics.windows import lagged_product, weighted_mean
from sunwind.stages.wind.choice import best_of, candidates, options_for
from sunwind.stages.wind.held_out import RAW, held_out_harm, hold_out, sampled, whole_days
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.local.fitting import sample_of
from sunwind.stages.wind.local.survey import Survey
from sunwind.stages.wind.pairing import exact_cells, load_pair, open_sources
from sunwind.store.notes import warn
from sunwind.store.provenance import caution

BASELINE = "M"
MOST_DAYS_FOR = {"kl": 3000, "subsample": 800}
SUBSAMPLES = 20
DISTANCE_BINS = 15
PERCENTILES = np.array([1, 5, *range(10, 91, 10), 95, 98, 99, 99.5, 99.9])


def validate(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str = "TC",
    compare: Sequence[str] = (),
    train: Train = None,
    scheme: str = AUTO,
    **options: Any,
) -> xr.Dataset:
    """Score the methods on held-out years, and warn if the chosen one does harm there."""
    sources = open_sources(reference, model, train)
    cells = exact_cells(sources, scheme)
    sample = sample_of(Survey(sources)) if cells is None else sampled(load_pair(sources, cells))
    pair = sample.pair
    names = [*(candidates() if method == AUTO else [method]), *compare, BASELINE]
    methods = {name: options_for(name, pair, options) for name in names}
    trial = hold_out(sample, methods)
    result = xr.Dataset(
        attrs=best_of(sample, methods, trial).attributes() if method == AUTO else {"method": method}
    )
    for message in pair.training.warnings:
        warn(result, message)
    if isinstance(trial, str):
        warn(result, f"Not validated: {trial}")
        return result
    chosen = result.attrs["method"]
    series = {name: trial.series[name] for name in ("reference", RAW, chosen, *methods)}
    caution(result, held_out_harm(trial, chosen, mend_for(method == AUTO)))
    # The fit tells of its own notes, and those of methods that `auto` passed over concern nobody.
    for note in dict.fromkeys(note for name in compare if name != chosen for note in trial.notes[name]):
        warn(result, note)
    scores = (
        {"energy_distance": ("series", [trial.distances.get(name, np.nan) for name in series])}
        | _divergences(series, trial.sites, methods[chosen].seed)
        | _site_scores(series)
        | _correlations(series, trial.pair.position)
    )
    return (
        result.assign(scores)
        .assign_coords(series=list(series), percentile=PERCENTILES)
        .assign_attrs(sites=len(trial.sites))
    )


def _divergences(series: dict[str, Record], sites: np.ndarray, seed: int) -> dict[str, Any]:
    def divergences(chosen: np.ndarray, most: int) -> list[float]:
        truth, *others = (whole_days(record, chosen, most)[0] for record in series.values())
        return [np.nan, *map(Divergence(truth).of, others)]

    random = stream(seed, "subsamples of sites")
    halves = (np.sort(random.choice(sites, -(-len(sites) // 2), replace=False)) for _ in range(SUBSAMPLES))
    return {
        "kl": ("series", divergences(sites, MOST_DAYS_FOR["kl"])),
        "subsample_kl": (
            ("subsample", "series"),
            [divergences(half, MOST_DAYS_FOR["subsample"]) for half in halves],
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
        variance = weighted_mean(anomalies**2)
        some = np.isfinite(values).any(axis=0)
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
