"""The content of a regression task's metrics.json. docs/regression.md describes it."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import places_of
from sunwind.stages.regression.advice import advice, cautions
from sunwind.stages.regression.validation import SCORES
from sunwind.store import provenance
from sunwind.store.averages import area_mean, common_dates, period_warnings, time_mean
from sunwind.store.notes import warn, warnings_of

IN_PERCENT = ("rsds", "sfcWind")

Changes = dict[str, np.ndarray]  # by label: the change at each place


def summarise(
    fit: xr.Dataset, validation: xr.Dataset, result: xr.Dataset, projections: Mapping[str, xr.Dataset]
) -> tuple[dict[str, Any], Changes]:
    places = places_of(fit)
    methods = list(map(str, validation["estimator"].values))
    notes = xr.Dataset()
    table = {}
    if validation["days"].values.any():
        for candidate in map(str, validation["candidate"].values):
            table[candidate] = {name: pooled(validation, candidate, name) for name in SCORES}
    outputs = (store[fit.attrs["variable"]] for store in (result, *projections.values()))
    grave = list(dict.fromkeys([*cautions(validation), *cautions(fit), *provenance.cautions_of(*outputs)]))
    metrics = {
        **{key: fit.attrs[key] for key in ("variable", "method", "errors", "train")},
        "units": json.loads(fit.attrs["described"]).get("units", ""),
        "cross_validation": table,
        "best": min(methods, key=lambda method: table[method]["crps"]) if table else None,
        "anomaly_correlation": {
            str(field["predictor"].item()): area_mean(field.values, places)
            for field in validation["correlation"]
        },
        "arma": _orders(validation),
        "change": {},
        "cautions": grave,
    }
    for message in dict.fromkeys((*grave, *advice(fit), *advice(validation))):
        warn(notes, message)
    changes = {}
    for label, projection in projections.items():
        metrics["change"][label], changes[label] = _change(fit, result, label, projection, notes)
    return metrics | {"warnings": warnings_of(notes, fit, validation, result, *projections.values())}, changes


def score_map(validation: xr.Dataset, candidate: str, score: str) -> np.ndarray:
    """A candidate's score at each place, over all its held-out days."""
    values = validation[score].sel(candidate=candidate).values
    days = validation["days"].values
    power = 2 if score == "rmse" else 1
    weight = np.where(np.isfinite(values), days, 0)
    with np.errstate(invalid="ignore"):
        return (np.nansum(weight * values.astype(np.float64) ** power, axis=0) / weight.sum(axis=0)) ** (
            1 / power
        )


def pooled(validation: xr.Dataset, candidate: str, score: str) -> float:
    return area_mean(score_map(validation, candidate, score), places_of(validation))


def _orders(validation: xr.Dataset) -> dict[str, Any]:
    """For each criterion and order: the share of fits that prefer it, and its mean less ARMA(0,0)'s."""
    table = {}
    for criterion in validation["criterion"].values:
        values = (
            validation["information"].sel(criterion=criterion).values.reshape(validation.sizes["order"], -1)
        )
        values = values[:, np.isfinite(values).all(axis=0)]
        if values.size:
            table[str(criterion)] = {
                str(order): {
                    "preferred": float(np.mean(values.argmin(axis=0) == n)),
                    "mean": float(values[n].mean()),
                }
                for n, order in enumerate(validation["order"].values)
            }
    return table


def _change(
    fit: xr.Dataset, result: xr.Dataset, label: str, projection: xr.Dataset, notes: xr.Dataset
) -> tuple[dict[str, Any], np.ndarray]:
    places = places_of(fit)
    variable = fit.attrs["variable"]
    train = tuple(fit.attrs["train"])
    past = days_of(result["time"])
    future = days_of(projection["time"])
    dates = common_dates(past[past.within(train)], future)
    for message in period_warnings(label, future, dates):
        warn(notes, message)
    before = time_mean(result[variable], places, train, dates).mean
    after = time_mean(projection[variable], places, dates=dates).mean
    both = np.isfinite(before + after)
    relative = variable in IN_PERCENT
    if not both.any():
        warn(
            notes,
            f"'{label}' has no prediction to compare with the training years. Check its datasets for gaps.",
        )
    old, new = (np.append(field, area_mean(field, places, both)) for field in (before, after))
    with np.errstate(invalid="ignore", divide="ignore"):
        change = 100 * (new / old - 1) if relative else new - old
    units = "%" if relative else result[variable].attrs.get("units", "")
    return {"units": units, "predicted": float(change[-1])}, change[:-1]
