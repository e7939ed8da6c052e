"""A radiation task's section of the report."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places, places_of, position
from sunwind.report import figures
from sunwind.report.changes import add_changes
from sunwind.report.corrections import correction_section, note_sample
from sunwind.report.section import Section, number
from sunwind.stages.common.scoring import filled_from_sample
from sunwind.store.changes import Changes

FLUX = figures.pretty("W m-2")
ROW_NAMES = {"raw": "uncorrected", "sampling": "sampling alone"}
COLUMNS = {
    "ks": ("KS distance", 3),
    "kuiper": ("Kuiper distance", 3),
    "ks_p": ("KS p", 2),
    "kuiper_p": ("Kuiper p", 2),
    "mean_error": (f"Error of mean, {FLUX}", 2),
    "mean_bias": (f"Bias of mean, {FLUX}", 2),
    "sd_bias": (f"Bias of sd, {FLUX}", 2),
    "skewness_bias": ("Bias of skewness", 2),
    "maximum_bias": (f"Bias of maximum, {FLUX}", 1),
}


def radiation_section(
    name: str, about: str, metrics: dict[str, Any], changes: Changes, validation: xr.Dataset, places: Places
) -> Section:
    section = correction_section(name, f"{about}: {metrics['variable']} corrected", metrics)
    if ks := {method: scores["daily"]["ks"] for method, scores in metrics["cross_validation"].items()}:
        floor = ks.pop("sampling")
        section.verdict("KS distance of daily values", ks, metrics["method"], 3)
        section.findings[0] += f" Sampling alone gives {number(floor, 3)}."
        section.text(
            "Odd years were corrected with a fit to the even years, and the reverse. All scores are of those."
        )
        note_sample(section, metrics["sample"])
        _score_tables(section, metrics)
        _annual_cycle(section, validation)
        _quantile_plots(section, validation)
        _bias_maps(section, filled_from_sample(validation))
    add_changes(section, changes, places, metrics["train"])
    return section


def _score_tables(section: Section, metrics: dict[str, Any]) -> None:
    table = metrics["cross_validation"]
    head = ["Method", *(title for title, _ in COLUMNS.values())]
    captions = {
        "daily": "Daily values, by calendar month, averaged over places. Smaller distances and larger p-values are "
        "better. A bias is the median over months, and the error their mean absolute bias. "
        "Sampling alone is the reference's odd years against its even years.",
        "monthly": "The same for monthly means. Their samples are small, so all distances are large.",
    }
    for scale, caption in captions.items():
        rows = (
            [
                ROW_NAMES.get(method, method),
                *(number(row[scale][key], digits) for key, (_, digits) in COLUMNS.items()),
            ]
            for method, row in table.items()
        )
        section.table(caption, head, rows, marked=metrics["method"])
    if "subgrid_rmsd" in table["raw"]:
        section.table(
            "Sub-grid variability: the RMS deviation of fine cells from their coarse mean. A method that treats the "
            "plain and the staggered coarse grid unalike prints the reference's grid on the output.",
            ["Method", f"Plain grid, {FLUX}", f"Staggered grid, {FLUX}"],
            (
                [ROW_NAMES.get(m, m), *map(number, row["subgrid_rmsd"].values())]
                for m, row in list(table.items())[:-1]
            ),
            marked=metrics["method"],
        )


def _annual_cycle(section: Section, validation: xr.Dataset) -> None:
    figure, axes = figures.panels(3, height=3.2)
    styles = list(figures.series_styles(validation["series"].values[2:]).items())[:3]
    cycle = validation["cycle"]
    titles = {"mean": "Mean", "sd": "Standard deviation", "maximum": "Maximum"}
    for panel, (statistic, title) in zip(axes, titles.items(), strict=True):
        for series, style in styles:
            width = 0.6 if statistic == "maximum" else 1.4
            panel.plot(cycle["day"], cycle.sel(series=series, statistic=statistic), linewidth=width, **style)
        panel.set(title=title, ylabel=FLUX)
        figures.label_months(panel)
    if np.isfinite(validation["bound"]).any():
        axes[2].plot(cycle["day"], validation["bound"], "--", color=figures.colour(1), label="upper bound")
    figure.legend(*axes[2].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    place = position(cycle.attrs["lat"], cycle.attrs["lon"])
    section.figure(
        f"The annual cycle at {place}. The bound is that of the fit to all years.", figures.picture(figure)
    )


def _quantile_plots(section: Section, validation: xr.Dataset) -> None:
    figure, axes = figures.panels(4, height=3.1)
    styles = figures.series_styles(validation["series"].values[2:])
    for panel, season in zip(axes, validation["season"].values, strict=True):
        quantiles = validation["quantiles"].sel(season=season)
        observed = quantiles.sel(series="reference")
        for series, style in styles.items():
            panel.plot(observed, quantiles.sel(series=series), linewidth=1.0, **style)
        panel.set(title=str(season), xlabel=f"Reference, {FLUX}")
    axes[0].set_ylabel(f"Model, {FLUX}")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=7)
    caption = (
        "Quantiles of daily values at that place, by season. A perfect correction lies on the black line."
    )
    section.figure(caption, figures.picture(figure))


def _bias_maps(section: Section, validation: xr.Dataset) -> None:
    figure, axes = figures.panels(4, columns=2, height=2.8)
    method = validation.attrs["method"]
    daily = validation.sel(time_scale="daily")
    for row, statistic in ((axes[:2], "mean"), (axes[2:], "sd")):
        fields = {
            ROW_NAMES.get(m, m): daily[f"{statistic}_bias"].sel(correction=m).values for m in ("raw", method)
        }
        figures.draw_maps(row, places_of(validation), fields, f"Bias of {statistic}, {FLUX}", centred=True)
    caption = "Bias of the mean and of the standard deviation of daily values: the median over months."
    section.figure(caption, figures.picture(figure))
