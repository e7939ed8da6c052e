"""An energy task's section of the report."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.common.plants.assessment import Assessment
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.common.plants.section import (
    SOURCES,
    Field,
    draw_years,
    energy_cells,
    energy_findings,
    energy_head,
    energy_maps,
    energy_unit,
    exceedance_tables,
    period_name,
    places_table,
)

HUB_WIND = "Hub wind, m s⁻¹"
SAME_AIR = (
    "All periods have the same density of air, so a change leaves out warming. Air that is 3 K warmer is 1 % "
    "thinner, and gives up to 1 % less energy."
)
WIND_SOURCES = SOURCES | {
    "record": "Length of the wind's record",
    "shear": "Shear",
    "kriging": "Kriged mean wind",
}


def energy_section(
    name: str, about: str, metrics: dict[str, Any], fit: xr.Dataset, result: Assessment
) -> Section:
    about = (
        f"{about}: {metrics['count']:,.0f} turbine(s) of {metrics['capacity_mw']:,.6g} MW in all, at "
        f"{metrics['places_counted']:,} place(s), with {100 * metrics['losses']:g} % losses and a tariff of "
        f"{metrics['tariff']:g} a kWh."
    )
    unit = energy_unit(metrics["total"][PRESENT]["p50_mwh"])
    findings = _findings(metrics, result)
    section = Section(name, about, findings, metrics["warnings"])
    _tables(section, metrics, *unit)
    exceedance_tables(section, metrics, WIND_SOURCES)
    _years_and_curves(section, fit, result)
    _maps(section, fit, result)
    return section


def _findings(metrics: dict[str, Any], result: Assessment) -> list[str]:
    shear = metrics["shear"]
    findings = energy_findings(metrics, result, "turbines", "the curve and the losses")
    if len(metrics["total"]) > 1:
        findings = [*findings, SAME_AIR]
    if not metrics["draws"]:
        return [
            *findings,
            f"The shear of {shear['shear']:.3g} is assumed, so P90 has only such error of it as `uncertainty` states.",
        ]
    return [
        *findings,
        f"The fitted shear is {shear['shear']:.3f} ± {shear['shear_se']:.3f}, with a residual spread of "
        f"{shear['shear_residual_sd']:.3f} and an R² of {shear['shear_r2']:.2f} (medians over places).",
    ]


def _tables(section: Section, metrics: dict[str, Any], unit: str, size: float) -> None:
    totals = metrics["total"]
    futures = list(totals)[1:]
    section.table(
        "A year of all turbines. The standard deviations (SD) are between years, and over the draws of a fitted "
        "shear and its noise.",
        ["Period", HUB_WIND, *energy_head(unit), f"SD of years, {unit}", f"SD of shear, {unit}"],
        (
            [
                period_name(label),
                number(row["hub_wind"]),
                *energy_cells(row, size),
                *(number(row[key] / size) for key in ("sd_years_mwh", "sd_shear_mwh")),
            ]
            for label, row in totals.items()
        ),
    )
    if futures:
        section.table(
            "The change in a mean year, with its standard errors (SE). They leave out the climate model's error.",
            [
                "Future",
                f"Energy, {unit}",
                "%",
                "Revenue",
                "SE of revenue from years",
                "SE of revenue from shear",
            ],
            (
                [
                    label,
                    number(totals[label]["change_mwh"] / size, 1, signed=True),
                    number(totals[label]["change_percent"], 1, signed=True),
                    number(totals[label]["change_revenue"], 0, signed=True),
                    *(number(totals[label][f"change_sd_{kind}_revenue"], 0) for kind in ("years", "shear")),
                ]
                for label in futures
            ),
        )
    places_table(section, metrics, [HUB_WIND], lambda row: [number(row["hub_wind"])])


def _years_and_curves(section: Section, fit: xr.Dataset, result: Assessment) -> None:
    figure, (years, curves) = figures.panels(2, height=3.2)
    draw_years(years, result)
    for n, name in enumerate(fit["turbine"].values[: len(figures.COLOURS)]):
        speed, power = (fit[key][n].dropna("point").values for key in ("curve_speed", "curve_power"))
        outline = np.r_[0, speed[0], speed, speed[-1], speed[-1] + 2], np.r_[0, 0, power, 0, 0]
        curves.plot(*outline, color=figures.colour(n), label=str(name)[-40:])
    curves.set(title="Power curves", ylabel="kW", xlabel=figures.pretty("m s-1"))
    curves.margins(y=0.05)
    curves.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
    section.figure(
        "Complete years, with P50 (solid) and P90 (dotted), and the turbines.", figures.picture(figure)
    )


def _maps(section: Section, fit: xr.Dataset, result: Assessment) -> None:
    fields: dict[str, Field] = {}
    if fit.attrs["shear_fitted"] and len(np.unique(fit["shear_source"])) > 1:
        fields["Shear"] = (fit["shear"].values.ravel(), "exponent", False)
    energy_maps(section, places_of(fit), result, fields)
