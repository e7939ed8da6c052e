"""A regrid task's section of the report."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.regrid.methods import BASELINE, STATISTICAL
from sunwind.store.averages import time_mean


def regrid_section(
    name: str,
    about: str,
    metrics: dict[str, Any],
    means: dict[str, np.ndarray],
    fit: xr.Dataset,
    validation: xr.Dataset,
    source: xr.DataArray,
    result: xr.Dataset,
) -> Section:
    about = f"{about}: {metrics['variable']} by {metrics['method']}, to {places_of(result).describe()}."
    section = Section(name, about, _findings(metrics), metrics["warnings"])
    _score_table(section, metrics)
    _maps(section, source, result, means, figures.pretty(metrics["units"]))
    if "covariance" in metrics:
        _kriging_figure(section, fit, validation)
    return section


def _findings(metrics: dict[str, Any]) -> list[str]:
    scores = metrics["cross_validation"]
    method = metrics["method"]
    units = figures.pretty(metrics["units"])
    findings = []
    if method in scores:
        rmse = scores[method]["rmse"]
        baseline = scores[BASELINE]["rmse"]
        against = "" if method == BASELINE else f", against {baseline:.3g} for the nearest neighbour"
        findings.append(f"On held-out cells the RMSE is {rmse:.3g} {units}{against}.")
        if len(scores) > 2:
            findings.append(f"Of the {len(scores)} methods compared, {metrics['best']} did best.")
    if np.isnan(metrics["mean"]["data"]):
        return [*findings, "No target got a value."]
    if "mean_sd" in metrics:
        covered = (
            f" Its 95 % intervals cover {100 * scores[method]['coverage']:.0f} % of held-out values."
            if method in scores and method in STATISTICAL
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
        coverage = {
            "Coverage, held out": 100 * validation["coverage"].sel(regridding=fit.attrs["method"]).values
        }
        figures.draw_maps(axes[2:], places_of(validation), coverage, "%", limits=(90, 100), colours="RdBu")
    section.figure(
        "The fitted Matern covariances. A smoothness of 0.5 is the exponential.", figures.picture(figure)
    )
