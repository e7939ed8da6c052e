"""A wind task's section of the report."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.report import figures
from sunwind.report.changes import add_changes
from sunwind.report.corrections import correction_section
from sunwind.report.section import Section, number
from sunwind.stages.wind.schemes import LOCAL
from sunwind.store.changes import Changes
from sunwind.store.parts import PATCH

SPEED = figures.pretty("m s-1")
COLUMNS = {
    "correlation_rmse": ("RMSE of correlations", 3),
    "lag_one_bias": ("Bias of lag-1 correlation", 3),
    "mean_error": ("Error of mean, %", 1),
    "mean_cube_error": ("Error of mean cube, %", 1),
    "p99_error": ("Error of 99th percentile, %", 1),
}


def wind_section(
    name: str, about: str, metrics: dict[str, Any], changes: Changes, fit: xr.Dataset, validation: xr.Dataset
) -> Section:
    section = correction_section(name, f"{about}: adjusted", metrics)
    if metrics["scheme"] == LOCAL:
        section.findings.append(
            f"The places were adjusted in {fit.sizes[PATCH]:,} patch(es). Checks and scores are of a sample."
        )
    if scores := metrics["cross_validation"]:
        section.verdict(
            "energy distance of the daily fields",
            {m: s["energy_distance"] for m, s in scores.items()},
            metrics["method"],
            4,
        )
        _score_table(section, metrics)
        _before_and_after(section, validation)
    if "model_lambda" in fit:
        _lambda_maps(section, fit)
    add_changes(section, changes, places_of(fit), metrics["train"])
    return section


def _score_table(section: Section, metrics: dict[str, Any]) -> None:
    def cells(method: str, row: dict[str, Any]) -> list[str]:
        spread = row["kl_ratio_spread"]
        return [
            "uncorrected" if method == "raw" else method,
            number(row["energy_distance"], 4),
            number(row["kl"]),
            number(row["kl_ratio"]),
            f"{number(spread[0])} to {number(spread[2])}" if spread else "n/a",
            *(number(row[key], digits) for key, (_, digits) in COLUMNS.items()),
        ]

    section.table(
        "The odd years, after a fit to the even ones. The KL estimate rewards lost variance and can be negative, so "
        "judge by the energy distance. Its spread is the 5 to 95 % range over random halves of the sites.",
        [
            "Method",
            f"Energy distance, {SPEED}",
            "KL",
            "KL ratio to M",
            "Its spread",
            *(title for title, _ in COLUMNS.values()),
        ],
        (cells(*entry) for entry in metrics["cross_validation"].items()),
        marked=metrics["method"],
    )


def _before_and_after(section: Section, validation: xr.Dataset) -> None:
    figure, (shape, cube, apart) = figures.panels(3, height=3.3)
    truth = validation.sel(series="reference")
    for series, style in list(figures.series_styles(validation["series"].values[2:]).items())[:3]:
        row = validation.sel(series=series)
        shape.plot(truth["quantiles"].mean("point"), row["quantiles"].mean("point"), ".-", **style)
        cube.plot(
            truth["mean_cube"], row["mean_cube"], "-" if series == "reference" else "o", markersize=3, **style
        )
        apart.plot(validation["distance"], row["correlation"], ".-", **style)
    shape.set(title="Percentiles, 1 to 99.9", xlabel=f"Reference, {SPEED}", ylabel=f"Model, {SPEED}")
    cube.set(title="Mean cubed speed by site", xlabel="Reference, m³ s⁻³", ylabel="Model, m³ s⁻³")
    apart.set(title="Correlation between sites", xlabel="Distance, km", ylabel="Correlation")
    figure.legend(*shape.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    section.figure(
        "Held-out years, before and after. Percentiles are means over the sites.", figures.picture(figure)
    )


def _lambda_maps(section: Section, fit: xr.Dataset) -> None:
    places = places_of(fit)
    has_clusters = fit["reference_cluster"].any() or fit["model_cluster"].any()
    parts = ["lambda", "cluster"] if has_clusters else ["lambda"]
    figure, axes = figures.panels(2 * len(parts), columns=2)
    for n, part in enumerate(parts):
        fields = {role: np.full(places.size, np.nan) for role in ("reference", "model")}
        for role, field in fields.items():
            table = fit[f"{role}_{part}"]
            cells = fit["neighbour_cell" if "neighbour" in table.dims else "cell"].values
            field[cells[cells >= 0]] = table.values[cells >= 0] + (part == "cluster")
        figures.draw_maps(
            axes[2 * n : 2 * n + 2],
            places,
            fields,
            {"lambda": "λ", "cluster": "Cluster"}[part],
            colours="cividis" if n else None,
        )
    caption = (
        "The Yeo-Johnson λ: 1 is no transform, and less removes a skew to high speeds. Clusters rise with λ."
    )
    section.figure(caption, figures.picture(figure))
