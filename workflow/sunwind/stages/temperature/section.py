"""A temperature task's section of the report."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.calendars import MONTH_LENGTHS, MONTH_STARTS
from sunwind.core.geometry.places import area_weights, places_of
from sunwind.numerics.scores.safety import SEASONS
from sunwind.numerics.windows import weighted_mean
from sunwind.report import figures
from sunwind.report.changes import MOST_MAPS, add_changes
from sunwind.report.corrections import correction_section, note_sample
from sunwind.report.section import Section, number
from sunwind.stages.temperature.spec import METHOD
from sunwind.stages.temperature.validation import RAW, SAMPLING
from sunwind.stages.temperature.warming import SIDES, Warming
from sunwind.store.changes import Changes

ROW_NAMES = {RAW: "uncorrected", METHOD: "corrected", SAMPLING: "sampling alone"}
COLOURS = {RAW: figures.RAW, METHOD: figures.colour(0)}
COLUMNS = {
    "ks": ("KS distance", 3),
    "mean_error": ("Error of mean, K", 2),
    "mean_bias": ("Bias of mean, K", 2),
    "sd_error": ("Error of sd, K", 2),
    "sd_bias": ("Bias of sd, K", 2),
}
RUNNING_YEARS = 10


def temperature_section(
    name: str,
    about: str,
    metrics: dict[str, Any],
    validation: xr.Dataset,
    changes: Changes,
    warmings: dict[str, Warming],
) -> Section:
    done = f"{about}: tas in {metrics['units']}, corrected"
    section = correction_section(name, done, metrics | {"method": "seasonal quantiles"})
    if metrics["cross_validation"]:
        _scores(section, {row: scores["daily"] for row, scores in metrics["cross_validation"].items()})
        note_sample(section, metrics["sample"])
        _annual_cycle(section, validation)
        _quantiles(section, validation)
        if places_of(validation).size > 1:
            _bias_maps(section, validation)
    add_changes(section, changes, places_of(validation), metrics["train"])
    if warmings:
        _seasonal_changes(section, metrics["change"])
    long_runs = [label for label, warming in warmings.items() if len(warming.years) >= 2 * RUNNING_YEARS]
    if long_runs:
        _through_time(section, {label: warmings[label] for label in long_runs[:MOST_MAPS]})
    return section


def _scores(section: Section, table: dict[str, dict[str, float]]) -> None:
    section.verdict(
        "KS distance of daily values", {row: table[row]["ks"] for row in (RAW, METHOD)}, METHOD, 3
    )
    section.findings[0] += f" Sampling alone gives {number(table[SAMPLING]['ks'], 3)}."
    section.table(
        "Odd years were corrected with a fit to the even years, and the reverse. Daily values are scored by calendar "
        "month, and averaged over months and places. An error is the mean size of a month's bias. "
        "Sampling alone is the reference's odd years against its even years.",
        ["", *(title for title, _ in COLUMNS.values())],
        (
            [ROW_NAMES[row], *(number(scores[key], digits) for key, (_, digits) in COLUMNS.items())]
            for row, scores in table.items()
        ),
        marked=ROW_NAMES[METHOD],
    )


def _draw_biases(panel: Any, positions: np.ndarray, biases: xr.DataArray) -> None:
    """A line for the raw model and one for the correction, each the mean over the area."""
    area = area_weights(places_of(biases))
    panel.axhline(0, color=figures.REFERENCE, linewidth=0.6)
    for row, colour in COLOURS.items():
        values = biases.sel(correction=row).values.reshape(len(positions), -1)
        panel.plot(positions, weighted_mean(values, area, axis=1), ".-", color=colour, label=ROW_NAMES[row])


def _annual_cycle(section: Section, validation: xr.Dataset) -> None:
    figure, axes = figures.panels(2)
    for panel, (moment, title) in zip(
        axes, {"mean": "Mean", "sd": "Standard deviation"}.items(), strict=True
    ):
        _draw_biases(panel, MONTH_STARTS + MONTH_LENGTHS / 2, validation["monthly_bias"].sel(moment=moment))
        panel.set(title=title, ylabel="Bias, K")
        figures.label_months(panel)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    section.figure(
        "The bias through the year on held-out years, averaged over places.", figures.picture(figure)
    )


def _quantiles(section: Section, validation: xr.Dataset) -> None:
    figure, axes = figures.panels(len(SEASONS), sharey=True)
    for panel, season in zip(axes, SEASONS, strict=True):
        _draw_biases(panel, validation["percentile"].values, validation["quantile_bias"].sel(season=season))
        panel.set(title=season, xlabel="Percentile")
    axes[0].set_ylabel("Bias, K")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    section.figure("The same bias from cold days to hot ones, by season.", figures.picture(figure))


def _bias_maps(section: Section, validation: xr.Dataset) -> None:
    figure, axes = figures.panels(2)
    fields = {ROW_NAMES[row]: validation["mean_error"].sel(correction=row).values for row in COLOURS}
    figures.draw_maps(axes, places_of(validation), fields, "Error of mean, K")
    section.figure("The mean size of a month's bias on held-out years.", figures.picture(figure))


def _seasonal_changes(section: Section, changes: dict[str, dict[str, Any]]) -> None:
    section.table(
        "The change from the training years by season, in K.",
        ["", *SEASONS],
        (
            [
                f"{label}, {side}",
                *(number(season[side], 2, signed=True) for season in change["seasons"].values()),
            ]
            for label, change in changes.items()
            for side in SIDES
        ),
    )


def _through_time(section: Section, warmings: dict[str, Warming]) -> None:
    figure, axes = figures.panels(len(SEASONS), sharey=True)
    for panel, (season, months) in zip(axes, SEASONS.items(), strict=True):
        for count, (label, warming) in enumerate(warmings.items()):
            middles = np.convolve(warming.years, np.ones(RUNNING_YEARS) / RUNNING_YEARS, "valid")
            model, corrected = warming.mean(months, RUNNING_YEARS)
            panel.plot(middles, corrected, color=figures.colour(count), linewidth=2.2, label=label)
            panel.plot(middles, model, ":", color=figures.REFERENCE, linewidth=1)
        panel.set(title=season)
    axes[0].set_ylabel("Change, K")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=MOST_MAPS)
    section.figure(
        f"The corrected change through time, in means over {RUNNING_YEARS} years. The model's own is dotted.",
        figures.picture(figure),
    )
