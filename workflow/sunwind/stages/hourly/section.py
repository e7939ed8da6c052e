"""An hourly task's section of the report."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import ndtri

from sunwind.core.kelvin import FREEZING
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.hourly.doubts import SCORED
from sunwind.stages.hourly.validation import ANALOGUES, BUILT_IN, MEASURED


class Quantity(NamedTuple):
    title: str
    units: str
    ramp_units: str
    zero: float = 0


QUANTITIES = {
    "rsds": Quantity("Radiation", figures.pretty("W m-2"), "clearness"),
    "sfcWind": Quantity("Wind", figures.pretty("m s-1"), figures.pretty("m s-1")),
    "tas": Quantity("Temperature", "°C", "K", FREEZING),
}
COLOURS = {MEASURED: figures.REFERENCE, ANALOGUES: figures.colour(0), BUILT_IN: figures.RAW}
COLUMNS = {
    "site_ramps": ("Ramps at a place", 2),
    "fleet_ramps": ("Ramps of all together", 2),
    "midnight_step": ("Step at midnight", 2),
    "ks": ("KS distance", 3),
    "cycle_rmse": ("RMSE of the daily cycle", 2),
}


def hourly_section(name: str, about: str, metrics: dict[str, Any], validation: xr.Dataset) -> Section:
    section = Section(name, f"{about}: hours from daily means", warnings=metrics["warnings"])
    if scores := metrics["scores"]:
        ramps = (f"{SCORED[key]} {number(own['site_ramps'])}" for key, own in scores[ANALOGUES].items())
        section.findings.append(
            f"On held-out days ({metrics['held_out']}), the made hours' ramps over the measured ones are: "
            f"{', '.join(ramps)}."
        )
        section.table(
            f"Hours made from the daily means of held-out days, at {validation.attrs['places']} of the reference's "
            "places. The first three columns are the deviation of hourly changes over the measured one, so 1 is right. "
            "For the others, 0 is right. The built-in model is what a task without a reference would use.",
            ["Method", "Of", *(title for title, _ in COLUMNS.values())],
            (
                [method, SCORED[key], *(_cell(key, score, own[score]) for score in COLUMNS)]
                for method, by_variable in scores.items()
                for key, own in by_variable.items()
            ),
        )
    else:
        section.findings.append("The hours keep the daily means. They were not compared with measured ones.")
    if "week" in validation and (scores or ANALOGUES not in metrics["methods"].values()):
        _week(section, validation)
        _cycles_and_ramps(section, validation)
    return section


def _cell(variable: str, score: str, value: float) -> str:
    text = number(value, COLUMNS[score][1])
    units = "K" if variable == "tas" else QUANTITIES[variable].units
    return f"{text} {units}" if score == "cycle_rmse" else text


def _week(section: Section, validation: xr.Dataset) -> None:
    week = validation["week"].isel(series=slice(2))
    figure, axes = figures.panels(week.sizes["quantity"], columns=1, height=1.9, sharex=True)
    for panel, key in zip(axes, map(str, week["quantity"].values), strict=True):
        for series in map(str, week["series"].values):
            values = week.sel(series=series, quantity=key).values - QUANTITIES[key].zero
            panel.plot(
                (np.arange(len(values)) + 0.5) / 24,
                values,
                color=COLOURS[series],
                label=series,
                linewidth=1.1,
            )
        panel.set(ylabel=f"{QUANTITIES[key].title}, {QUANTITIES[key].units}", xlim=(0, len(values) / 24))
    axes[-1].set_xlabel(f"Days from {validation.attrs['week_from']}")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    beside = " The made hours share the measured daily means, and should look alike, not match." * (
        len(week) > 1
    )
    section.figure(f"A week at {validation.attrs['week_at']}.{beside}", figures.picture(figure))


def _cycles_and_ramps(section: Section, validation: xr.Dataset) -> None:
    keys = list(map(str, validation["quantity"].values))
    figure, axes = figures.panels(2 * len(keys), columns=max(len(keys), 2), height=2.6)
    ticks = np.array([0.001, 0.05, 0.5, 0.95, 0.999])
    for key, cycle, ramps in zip(keys, axes, axes[len(keys) :], strict=False):
        quantity = QUANTITIES[key]
        for series in map(str, validation["series"].values):
            own = validation.sel(series=series, quantity=key)
            cycle.plot(np.arange(24) + 0.5, own["cycle"] - quantity.zero, color=COLOURS[series], label=series)
            ramps.plot(ndtri(own["level"].values), own["ramps"], ".-", color=COLOURS[series])
        cycle.set(title=quantity.title, xlabel="Solar time, h", ylabel=quantity.units, xticks=range(0, 25, 6))
        ramps.set(xlabel="Percentile", ylabel=f"Change in an hour, {quantity.ramp_units}")
        ramps.set_xticks(ndtri(ticks), [f"{100 * level:g}" for level in ticks])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    section.figure(
        "The mean daily cycles, and how large the changes from hour to hour get.", figures.picture(figure)
    )
