"""Scores regridding methods on source cells that are held out, with the fit made without them."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, places_of, single_series, sites
from sunwind.core.progress import log
from sunwind.core.seeding import stream
from sunwind.numerics.scores.predictions import NORMAL_95
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.regrid.applying import apply
from sunwind.stages.regrid.fitting import fit, training_rows
from sunwind.stages.regrid.methods import BASELINE, STATISTICAL, load_method
from sunwind.store.notes import warn

FOLDS = 5
EXCERPT_DAYS = 1500
EXCERPT_WIDTH = 41  # cells of a grid
EXCERPT_SITES = 1000
FEWEST_PLACES = 4
LEAST_COVERAGE = 0.9


def validate(
    source: xr.DataArray, method: str = "kriging", compare: Sequence[str] = (), **options: Any
) -> xr.Dataset:
    """Give each held-out place's bias, MAE, RMSE and coverage of 95 % intervals. `options` are those of `fit`.

    Of a grid, every other row and column is kept, and the rest is held out. Sites are held out a fifth at a time.
    Nearest neighbour is always scored, as the baseline. A large source is cut to its middle.
    """
    methods = list(dict.fromkeys([method, *compare, BASELINE]))
    data = _excerpt(source, options.pop("train", None))
    places = places_of(data)
    truth = data.values.reshape(len(data), -1)
    valid = np.isfinite(truth).any(axis=0)
    errors = np.full((len(methods), *truth.shape), np.nan, dtype=np.float32)
    covered = {name: np.full(truth.shape, np.nan) for name in methods if name in STATISTICAL}
    result = xr.Dataset(attrs={"variable": str(source.name), "method": method})
    folds = list(_folds(data, places, valid)) if valid.sum() >= FEWEST_PLACES else []
    for n, name in enumerate(methods):
        by_area = load_method(name).BY_AREA
        try:
            for kept, held in folds:
                target = places if by_area else sites(held.astype(str), places.lat[held], places.lon[held])
                columns = held if by_area else slice(None)
                with _quiet():
                    estimate = apply(fit(kept, name, **options), kept, target, max_distance=np.inf).compute()
                values = estimate[source.name].values.reshape(len(truth), -1)[:, columns]
                errors[n][:, held] = values - truth[:, held]
                if name in covered:
                    sd = estimate[f"{source.name}_sd"].values.reshape(len(truth), -1)[:, columns]
                    limit = NORMAL_95 * sd + 1e-6 * np.abs(values)
                    covered[name][:, held] = np.abs(errors[n][:, held]) <= limit
            if folds and np.isnan(errors[n]).all():
                warn(result, f"{name} could not be scored: it gives no value at the source's held-out cells.")
        except InputError as error:
            errors[n] = np.nan
            warn(result, f"{name} could not be scored on held-out cells: {error}")
    scored = np.isfinite(errors).any(axis=(1, 2))
    common = np.isfinite(errors[scored]).all(axis=0)  # the same values for every method
    if not scored.any() or not common.any():
        warn(result, f"Not validated: that needs a source with {FEWEST_PLACES} places or more.")
        return result
    errors[:, ~common] = np.nan
    scores = {
        "bias": weighted_mean(errors, axis=1),
        "mae": weighted_mean(np.abs(errors), axis=1),
        "rmse": np.sqrt(weighted_mean(errors**2, axis=1)),
        "coverage": np.array(
            [weighted_mean(np.where(common, covered.get(name, np.nan), np.nan)) for name in methods]
        ),
    }
    result = result.assign_coords({**places.coords, "regridding": methods})
    result["days"] = (places.dims, common.sum(axis=0).reshape(places.shape))
    result = result.assign(
        {key: (("regridding", *places.dims), s.reshape(-1, *places.shape)) for key, s in scores.items()}
    )
    if (coverage := pooled_scores(result).get(method, {}).get("coverage", np.nan)) < LEAST_COVERAGE:
        warn(
            result,
            f"The 95 % intervals cover only {100 * coverage:.0f} % of held-out values, so the standard deviations "
            "are too small. Try `nugget: true`, or a smaller region.",
        )
    return result


def pooled_scores(validation: xr.Dataset) -> dict[str, dict[str, float]]:
    """Each method's scores over all held-out values."""
    if "rmse" not in validation:
        return {}
    days = validation["days"].values.ravel()
    table = {}
    for method in validation["regridding"].values:
        row = validation.sel(regridding=method)
        scores = {
            key: float(weighted_mean(row[key].values.ravel(), days)) for key in ("bias", "mae", "coverage")
        }
        if np.isfinite(scores["mae"]):
            table[str(method)] = {
                "rmse": float(weighted_mean(row["rmse"].values.ravel() ** 2, days) ** 0.5),
                **scores,
            }
    return table


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep the warnings about a thinned source out of the log, where they would pass for the task's own."""

    def nothing(_: logging.LogRecord) -> bool:
        return False

    log.addFilter(nothing)
    try:
        yield
    finally:
        log.removeFilter(nothing)


def _excerpt(source: xr.DataArray, train: tuple[int, int] | None) -> xr.DataArray:
    """Load the middle of the source's places, on evenly spread days of the training years."""
    places = single_series(source, "source")
    rows = training_rows(days_of(source["time"]), train)
    rows = rows[:: -(-len(rows) // EXCERPT_DAYS)]
    probe = (
        source.isel(time=rows[:: max(len(rows) // 12, 1)])
        .notnull()
        .any("time")
        .transpose(*places.dims)
        .values.ravel()
    )
    lat, lon = (axis[probe] if probe.any() else axis for axis in (places.lat, places.lon))
    offset = np.hypot(places.lat - np.median(lat), places.lon - np.median(lon)) + 1000 * ~probe
    if len(places.dims) == 1:
        window = {places.dims[0]: np.sort(np.argsort(offset, kind="stable")[:EXCERPT_SITES])}
    else:
        middle = np.unravel_index(offset.argmin(), places.shape)
        starts = np.clip(
            np.array(middle) - EXCERPT_WIDTH // 2, 0, np.maximum(np.array(places.shape) - EXCERPT_WIDTH, 0)
        )
        window = {
            dim: np.arange(size)[start:][:EXCERPT_WIDTH]
            for dim, size, start in zip(places.dims, places.shape, starts, strict=True)
        }
    return source.isel({"time": rows, **window}).transpose("time", *places.dims).compute()


def _folds(
    data: xr.DataArray, places: Places, valid: np.ndarray
) -> Iterator[tuple[xr.DataArray, np.ndarray]]:
    """Yield the source without some cells, and the numbers of the cells that were left out."""
    if len(places.shape) == 2 and min(places.shape) >= 3:
        kept = np.zeros(places.shape, dtype=bool)
        kept[::2, ::2] = True
        yield data[:, ::2, ::2], np.flatnonzero(valid & ~kept.ravel())
        return
    shuffled = stream("held-out cells").permutation(np.flatnonzero(valid))
    for held in np.array_split(shuffled, min(FOLDS, len(shuffled))):
        yield data.where(~np.isin(np.arange(places.size), held).reshape(places.shape)), np.sort(held)
