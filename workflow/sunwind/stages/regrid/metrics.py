"""The content of a regrid task's metrics.json. docs/regrid.md describes it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.stages.regrid.applying import outside_warning
from sunwind.stages.regrid.kernels.kriging import Covariance
from sunwind.stages.regrid.validation import pooled_scores
from sunwind.store.averages import area_mean, time_mean
from sunwind.store.notes import warnings_of
from sunwind.store.provenance import cautions_of


def summarise(
    fit: xr.Dataset,
    validation: xr.Dataset,
    source: xr.DataArray,
    result: xr.Dataset,
    projections: Mapping[str, xr.Dataset],
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The metrics, and the result's time means for the report's maps."""
    variable = fit.attrs["variable"]
    places = places_of(result)
    means = {
        key: time_mean(result[key], places).mean for key in (variable, f"{variable}_sd") if key in result
    }
    scores = pooled_scores(validation)
    metrics: dict[str, Any] = {
        "variable": variable,
        "method": fit.attrs["method"],
        "units": source.attrs.get("units", ""),
        "cross_validation": scores,
        "best": min(scores, key=lambda each: scores[each]["rmse"], default=None),
        "mean": {"data": area_mean(means[variable], places)}
        | {
            label: area_mean(time_mean(store[variable], places).mean, places)
            for label, store in projections.items()
        },
        "cautions": cautions_of(*(store[variable] for store in (result, *projections.values()))),
        "warnings": warnings_of(fit, validation, result, *projections.values()),
    }
    if (outside := int(np.isnan(means[variable]).sum()) - result.attrs["out_of_reach"]) > 0:
        metrics["warnings"] = list(dict.fromkeys([*metrics["warnings"], outside_warning(outside, places)]))
    if f"{variable}_sd" in means:
        metrics["mean_sd"] = area_mean(means[f"{variable}_sd"], places)
    if "sill" in fit:
        metrics["covariance"] = {
            str(field): {key: fit[key].sel(field=field).values.tolist() for key in Covariance._fields}
            for field in fit["field"].values
        } | {"months": fit["month"].values.tolist()}
    return metrics, means
