"""A regrid task's metrics, and its section of the report. docs/regrid.md describes the metrics."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sunwind.averages import area_mean, time_mean
from sunwind.geometry.places import places_of
from sunwind.regrid.kriging import Covariance
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stores import warnings_of
from sunwind.windows import weighted_mean

LEAST_COVERAGE = 0.9


def summarise(
    name: str,
    about: str,
    fit: xr.Dataset,
    validation: xr.Dataset,
    source: xr.DataArray,
    result: xr.Dataset,
    projections: Mapping[str, xr.Dataset],
) -> tuple[dict[str, Any], Section]:
    variable, method, places = fit.attrs["variable"], fit.attrs["method"], places_of(result)
    units = source.attrs.get("units", "")
    means = {
        key: time_mean(result[key], places).mean for key in (variable, f"{variable}_sd") if key in result
    }
    scores = pooled_scores(validation)
    metrics: dict[str, Any] = {
        "variable": variable,
        "method": method,
        "units": units,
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
    about = f"{about}: {variable} by {method}, to {places.describe()}."
    section = Section(name, about, _findings(metrics), metrics["warnings"])
    _score_table(section, metrics)
    _maps(section, source, result, means, figures.pretty(units))
    if method == "kriging":
        _kriging_figure(section, fit, validation)
    return metrics, section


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


def _findings(metrics: dict[str, Any]) -> list[str]:
    scores, method, units = metrics["cross_validation"], metrics["method"], figures.pretty(metrics["units"])
    findings = []
    if method in scores:
        rmse, baseline = scores[method]["rmse"], scores["nearest"]["rmse"]
        against = "" if method == "nearest" else f", against {baseline:.3g} for the nearest neighbour"
        findings.append(f"On held-out cells the RMSE is {rmse:.3g} {units}{against}.")
        if len(scores) > 2:
            findings.append(f"Of the {len(scores)} methods compared, {metrics['best']} did best.")
    if method == "kriging":
        covered = (
            f" Its 95 % intervals cover {100 * scores[method]['coverage']:.0f} % of held-out values."
            if method in scores
            else ""
        )
        findings.append(
            f"Regridding leaves a standard deviation of {metrics['mean_sd']:.3g} {units} a day.{covered}"
        )
    for label, mean in list(metrics["mean"].items())[1:]:
        findings.append(f"{label}: the mean changes by {mean - metrics['mean']['data']:+.3g} {units}.")
    return findings


def _score_table(section: Section, metrics: dict[str, Any]) -> None:
    if scores := metrics["cross_validation"]:
        units = figures.pretty(metrics["units"])
        section.table(
            "Source cells that were held out: every other row and column of a grid, or a fifth of the sites at a time. "
            "The full source is denser, so its errors are smaller.",
            ["Method", f"RMSE, {units}", f"MAE, {units}", f"Bias, {units}", "Coverage of 95 % intervals, %"],
            (
                [
                    method,
                    *(f"{row[key]:.3g}" for key in ("rmse", "mae", "bias")),
                    number(100 * row["coverage"], 1),
                ]
                for method, row in scores.items()
            ),
            marked=metrics["method"],
        )


def _maps(
    section: Section, source: xr.DataArray, result: xr.Dataset, means: dict[str, np.ndarray], units: str
) -> None:
    figure, axes = figures.panels(1 + len(means), height=3.0)
    original = time_mean(source, places_of(source)).mean
    limits = tuple(np.nanpercentile(original, [0.5, 99.5]))
    figures.draw_maps(axes[:1], places_of(source), {"Source": original}, units, limits=limits)
    for panel, title, (key, field) in zip(
        axes[1:], ("Regridded", "Standard deviation"), means.items(), strict=False
    ):
        same = key == source.name
        figures.draw_maps(
            [panel],
            places_of(result),
            {title: field},
            units,
            limits=limits if same else None,
            colours=None if same else "magma",
        )
    section.figure("Means over all days.", figures.picture(figure))


def _kriging_figure(section: Section, fit: xr.Dataset, validation: xr.Dataset) -> None:
    scored = "coverage" in validation
    figure, axes = figures.panels(2 + scored, height=3.0)
    for n, (field, label) in enumerate({"daily": "daily anomalies", "mean": "mean field"}.items()):
        for panel, key in zip(axes, ("range", "smoothness"), strict=False):
            panel.plot(fit["month"], fit[key].sel(field=field), "o-", color=figures.colour(n), label=label)
            panel.set(xlabel="Month", xticks=range(1, 13, 2))
    axes[0].set(title="Range", ylabel="km", yscale="log")
    axes[0].yaxis.set_major_formatter("{x:g}")
    axes[0].yaxis.set_minor_formatter("")
    axes[1].set(title="Smoothness", ylim=(0, max(2.7, 1.1 * float(fit["smoothness"].max()))))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    if scored:
        coverage = {"Coverage, held out": 100 * validation["coverage"].sel(regridding="kriging").values}
        figures.draw_maps(axes[2:], places_of(validation), coverage, "%", limits=(90, 100), colours="RdBu")
    section.figure(
        "The fitted Matern covariances. A smoothness of 0.5 is the exponential.", figures.picture(figure)
    )
