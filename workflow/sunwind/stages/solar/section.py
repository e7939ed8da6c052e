"""A solar task's section of the report."""

from typing import Any

import numpy as np

from sunwind.core.geometry.places import Places
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.common.plants.section import (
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
from sunwind.stages.solar.assessment import CAUSES, SolarAssessment

YIELD_HEAD = ["In the plane, kWh m⁻²", "Yield, kWh/kWp", "Clipping, %"]


def solar_section(
    name: str, about: str, metrics: dict[str, Any], places: Places, result: SolarAssessment
) -> Section:
    about = (
        f"{about}: {metrics['capacity_mw']:,.6g} MW (DC) in all, at {metrics['places_counted']:,} place(s), "
        f"{_mounts(result)}, with {100 * metrics['losses']:g} % losses and a tariff of {metrics['tariff']:g} a kWh."
    )
    section = Section(name, about, _findings(metrics, result), metrics["warnings"])
    _tables(section, metrics)
    places_table(section, metrics, YIELD_HEAD, _yield_cells)
    exceedance_tables(section, metrics)
    _years_and_months(section, result)
    energy_maps(section, places, result.found, {})
    return section


def _mounts(result: SolarAssessment) -> str:
    fixed = result.layout["tracking"][:-1] == "fixed"
    if not fixed.any():
        return "on single-axis trackers"
    tilts = result.layout["tilt"][:-1][fixed]
    span = " to ".join(dict.fromkeys(f"{tilt:.0f}°" for tilt in (tilts.min(), tilts.max())))
    return f"fixed at a tilt of {span}" + ("" if fixed.all() else " or on single-axis trackers")


def _findings(metrics: dict[str, Any], result: SolarAssessment) -> list[str]:
    now = metrics["total"][PRESENT]
    findings = energy_findings(metrics, result.found, "plants", "the radiation, the chain and the losses")
    findings.insert(
        1,
        f"That is {number(now['specific_yield'], 0)} kWh for each kW of modules. The inverters clip "
        f"{number(now['clipping_percent'], 1)} % of the energy.",
    )
    for label, then in list(metrics["total"].items())[1:]:
        parts = [number(then[f"change_{cause}_percent"], 1, signed=True) for cause in CAUSES]
        findings.append(
            f"{label}: radiation changes the energy by {parts[0]} %, warming by {parts[1]} %, and the wind's "
            f"cooling by {parts[2]} %."
        )
    if metrics["degradation"]:
        findings.append(
            f"The levels for 10 and 20 years allow for a degradation of {100 * metrics['degradation']:g} % a year. "
            "All else describes a plant in its first year."
        )
    else:
        findings.append("No ageing is allowed for. Set `degradation`, such as 0.005 a year.")
    if not result.hourly:
        findings.append(
            "The weather is daily, so each day's hours are those typical of its clearness. That can move the energy "
            "by 1 to 2 %, or a tracker's by up to 5 %, and understates clipping."
        )
    return findings


def _yield_cells(row: dict[str, float]) -> list[str]:
    return [
        number(row["irradiation"], 0),
        number(row["specific_yield"], 0),
        number(row["clipping_percent"], 1),
    ]


def _tables(section: Section, metrics: dict[str, Any]) -> None:
    totals = metrics["total"]
    unit, size = energy_unit(totals[PRESENT]["p50_mwh"])
    section.table(
        "A year of all plants. The capacity factor is of DC power; the standard deviation (SD) is between years.",
        ["Period", *YIELD_HEAD, *energy_head(unit), f"SD of years, {unit}"],
        (
            [
                period_name(label),
                *_yield_cells(row),
                *energy_cells(row, size),
                number(row["sd_years_mwh"] / size),
            ]
            for label, row in totals.items()
        ),
    )
    if futures := list(totals.items())[1:]:
        section.table(
            "The change in a mean year, and its parts. The standard error (SE) leaves out the climate model's error.",
            [
                "Future",
                f"Energy, {unit}",
                "%",
                *(f"From {cause}, %" for cause in CAUSES),
                "Revenue",
                "SE of revenue",
            ],
            (
                [
                    label,
                    number(row["change_mwh"] / size, 1, signed=True),
                    number(row["change_percent"], 1, signed=True),
                    *(number(row[f"change_{cause}_percent"], 1, signed=True) for cause in CAUSES),
                    number(row["change_revenue"], 0, signed=True),
                    number(row["change_sd_years_revenue"], 0),
                ]
                for label, row in futures
            ),
        )


def _years_and_months(section: Section, result: SolarAssessment) -> None:
    figure, (years, months) = figures.panels(2, height=3.2)
    draw_years(years, result.found)
    for n, factors in enumerate(result.months.values()):
        months.plot(np.arange(12), 100 * factors, "o-", markersize=3, color=figures.colour(n))
    months.set(title="Capacity factor", ylabel="%", xlabel="Month", ylim=(0, None))
    months.set_xticks(np.arange(12), list("JFMAMJJASOND"))
    section.figure(
        "Complete years, with P50 (solid) and P90 (dotted), and the seasons.", figures.picture(figure)
    )
