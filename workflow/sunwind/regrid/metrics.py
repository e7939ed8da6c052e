"""The content of a regrid task's metrics.json. docs/regrid.md describes it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sunwind.averages import area_mean, time_mean
from sunwind.geometry.places import places_of
from sunwind.regrid.kriging import Covariance
from sunwind.stores import warnings_of
from sunwind.windows import weighted_mean

LEAST_COVERAGE = 0.9


def summarise(
    fit: xr.Dataset,
    validation: xr.Dataset,
    source: xr.DataArray,
    result: xr.Dataset,
    projections: Mapping[str, xr.Dataset],
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The metrics, and the result's time means for the report's maps."""
    variable, method, places = fit.attrs["variable"], fit.attrs["method"], places_of(result)
    means = {
        key: time_mean(result[key], places).mean for key in (variable, f"{variable}_sd") if key in result
    }
    scores = pooled_scores(validation)
    metrics: dict[str, Any] = {
        "variable": variable,
        "method": method,
        "units": source.attrs.get("units", ""),
        "cross_validation": scores,
        "best": min(scores, key=lambda each: scores[each]["rmse"], default=None),
        "mean": {"data": area_mean(means[variable], places)}
        | {
            label: area_mean(time_mean(store[variable], places).mean, places)
            for label, store in projections.items()
        },
        "warnings": warnings_of(fit, validation, result, *projections.values()),
    }
    if (empty := int(np.isnan(means[variable]).sum())) > result.attrs["out_of_reach"]:
        metrics["warnings"].append(
            f"{empty:,} of the {places.size:,} targets are outside the source's cells, and stay missing."
        )
    if method == "kriging":
        metrics["mean_sd"] = area_mean(means[f"{variable}_sd"], places)
        metrics["covariance"] = {
            str(field): {key: fit[key].sel(field=field).values.tolist() for key in Covariance._fields}
            for field in fit["field"].values
        } | {"months": fit["month"].values.tolist()}
        coverage = scores.get(method, {}).get("coverage", 0.95)
        if coverage < LEAST_COVERAGE:
            metrics["warnings"].append(
                f"The 95 % intervals cover only {100 * coverage:.0f} % of held-out values, so the standard deviations "
                "are too small. Try `nugget: true`, or a smaller region."
            )
    return metrics, means


def pooled_scores(validation: xr.Dataset) -> dict[str, dict[str, float]]:
    if "rmse" not in validation:
        return {}
    days, table = validation["days"].values.ravel(), {}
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
