"""The content of a radiation task's metrics.json. docs/radiation.md describes it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sunwind.averages import TimeMean, area_mean, common_dates, period_warnings, time_mean
from sunwind.calendars import days_of
from sunwind.geometry.places import places_of
from sunwind.stores import warnings_of

TREND_TOLERANCE = 0.05

Changes = dict[str, dict[str, np.ndarray]]  # by label, then "model" and "corrected": the change at each place


def summarise(
    fit: xr.Dataset,
    validation: xr.Dataset,
    model: xr.DataArray,
    corrected: xr.DataArray,
    projections: Mapping[str, tuple[xr.DataArray, xr.Dataset]],
) -> tuple[dict[str, Any], Changes]:
    """`projections` holds, for each label, the model's future and its corrected store."""
    places, variable, train = places_of(fit), fit.attrs["variable"], tuple(fit.attrs["train"])
    metrics = {
        "variable": variable,
        "method": fit.attrs["method"],
        "train": train,
        **_cross_validation(validation),
    }
    history = {"model": model, "corrected": corrected}
    model_days = days_of(model["time"])
    training_days = model_days[model_days.within(train)]
    whole = {side: time_mean(data, places, train) for side, data in history.items()}
    warnings = [*warnings_of(fit, validation), *_lost_values("the model", whole)]
    relative = variable == "rsds"
    metrics["change"], changes = {}, {}
    for label, (future, projection) in projections.items():
        future_days = days_of(future["time"])
        dates, before = common_dates(training_days, future_days), whole
        if dates.sum() < common_dates(training_days).sum():
            before = {side: time_mean(data, places, train, dates) for side, data in history.items()}
        outlook = {"model": future, "corrected": projection[variable]}
        after = {side: time_mean(data, places, dates=dates) for side, data in outlook.items()}
        warnings += period_warnings(label, future_days, dates)
        both = np.isfinite(before["corrected"].mean + after["corrected"].mean)
        change: dict[str, Any] = {"units": "%" if relative else "W m-2"}
        changes[label] = {side: _change(before[side].mean, after[side].mean, relative) for side in before}
        for side in before:
            old, new = (np.float64(area_mean(period[side].mean, places, both)) for period in (before, after))
            change[side] = float(_change(old, new, relative))
        metrics["change"][label] = change | {"preserve_trend": bool(projection.attrs["preserve_trend"])}
        warnings += _lost_values(f"'{label}'", after)
        missed = abs(change["corrected"] - change["model"]) > max(
            TREND_TOLERANCE * abs(change["model"]), 0.05
        )
        if projection.attrs["preserve_trend"] and missed:
            warnings.append(
                f"The change of '{label}' differs from the model's: the upper bound leaves no room for it."
            )
    return metrics | {"warnings": warnings}, changes


def _change(before: Any, after: Any, relative: bool) -> np.ndarray:
    with np.errstate(invalid="ignore", divide="ignore"):
        return 100 * (after / before - 1) if relative else after - before


def _lost_values(what: str, means: dict[str, TimeMean]) -> list[str]:
    lost = means["model"].days - means["corrected"].days
    if not lost.any():
        return []
    return [
        f"{lost.sum():,} values of {what}, at {np.count_nonzero(lost):,} place(s), have no correction and are "
        "missing: in the training years, the reference or the model has too little data there in that season."
    ]


def _cross_validation(validation: xr.Dataset) -> dict[str, Any]:
    if "cycle" not in validation:
        return {"cross_validation": {}, "best": None}
    places, table = places_of(validation), {}
    names = [name for name, scores in validation.data_vars.items() if "time_scale" in scores.dims]
    for method in map(str, validation["correction"].values):
        scores = validation.sel(correction=method)
        table[method] = {
            str(scale): {name: area_mean(scores[name].sel(time_scale=scale).values, places) for name in names}
            for scale in validation["time_scale"].values
        }
        if "subgrid_rmsd" in scores:
            grids = scores["subgrid_rmsd"]
            table[method]["subgrid_rmsd"] = {
                str(g["coarse_grid"].item()): area_mean(g.values, places) for g in grids
            }
    methods = list(table)[1:-1]  # between the raw model and the sampling floor
    return {"cross_validation": table, "best": min(methods, key=lambda method: table[method]["daily"]["ks"])}
