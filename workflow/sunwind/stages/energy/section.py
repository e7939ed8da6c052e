"""An energy task's section of the report."""

import math
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of, position
from sunwind.core.units import MWH_IN
from sunwind.numerics.exceedance import HORIZONS, LEVELS, level_name
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.energy.assessment import PRESENT, Assessment

MOST_ROWS = 30
SOURCES = {
    "years": "Weather of the years to come",
    "record": "Length of the wind's record",
    "reference": "Length of the reference behind it",
    "persistence": "Persistence between years",
    "trend": "Trend in the record",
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
    unit = _unit(metrics["total"][PRESENT]["p50_mwh"])
    findings = _findings(metrics, result.yearly[PRESENT].sizes["member"], *unit)
    section = Section(name, about, findings, metrics["warnings"])
    _tables(section, metrics, *unit)
    if math.isfinite(metrics["total"][PRESENT]["p90_mwh"]):
        _exceedance(section, metrics, *unit)
    _years_and_curves(section, fit, result, *unit)
    if len(result.counted) > 1:
        _maps(section, fit, result)
    return section


def _unit(mwh: float) -> tuple[str, float]:
    """The largest unit in which this energy has two digits before the point, and the MWh in that unit."""
    unit = next((unit for unit in ("TWh", "GWh") if mwh >= 10 * MWH_IN[unit]), "MWh")
    return unit, MWH_IN[unit]


def _period(label: str) -> str:
    return "present" if label == PRESENT else label


def _findings(metrics: dict[str, Any], members: int, unit: str, size: float) -> list[str]:
    now = metrics["total"][PRESENT]
    shear = metrics["shear"]
    p90 = ""
    if math.isfinite(now["p90_mwh"]):
        p90 = f" and {number(now['p90_mwh'] / size, 1)} in nine years of ten (P90)"
    findings = [
        f"The turbines make {number(now['p50_mwh'] / size, 1)} {unit} a year (P50){p90}. The capacity factor "
        f"is {number(100 * now['capacity_factor'], 1)} %, and the revenue {number(now['revenue'], 0)} a year."
    ]
    if p90:
        basis = f"{now['years']} complete years"
        if members > 1:
            basis += f" of {members:,} members"
        if math.isfinite(now["reference_years"]):
            basis += f" that rest on {now['reference_years']:.1f} years of reference"
        text = f"P90 of the mean of 10 years is {number(now['p90_10y_mwh'] / size, 1)} {unit}, from {basis}."
        if now["sd_stated_mwh"] == 0:
            text += " It leaves out the errors of the curve and the losses: state them under `uncertainty`."
        findings.append(text)
    for label, then in list(metrics["total"].items())[1:]:
        text = (
            f"{label}: energy changes by {number(then['change_percent'], 1, signed=True)} %, and revenue by "
            f"{number(then['change_revenue'], 0, signed=True)} a year."
        )
        if math.isfinite(error := then["change_sd_years_mwh"]):
            verdict = "more than" if abs(then["change_mwh"]) > 2 * error else "within"
            text += f" That is {verdict} twice the standard error that year-to-year variability leaves."
        findings.append(text)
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

    def head(unit: str) -> list[str]:
        return ["Hub wind, m s⁻¹", "Capacity factor, %", f"P50, {unit}", f"P90, {unit}", "Revenue"]

    def cells(row: dict[str, float], size: float) -> list[str]:
        values = (100 * row["capacity_factor"], row["p50_mwh"] / size, row["p90_mwh"] / size)
        return [number(row["hub_wind"]), *(number(value, 1) for value in values), number(row["revenue"], 0)]

    section.table(
        "A year of all turbines. The standard deviations (SD) are between years, and over the draws of a fitted "
        "shear and its noise.",
        ["Period", *head(unit), f"SD of years, {unit}", f"SD of shear, {unit}"],
        (
            [
                _period(label),
                *cells(row, size),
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
    if len(places := metrics["places"]) > 1:
        unit, size = _unit(np.nanmedian([place["periods"][PRESENT]["p50_mwh"] for place in places]))
        section.table(
            f"{'The first places' if len(places) > MOST_ROWS else 'Each place'} at present. energy.csv has all.",
            ["Place", "Position", *head(unit), *(f"{label}, %" for label in futures)],
            (
                [
                    place["place"],
                    position(place["lat"], place["lon"]),
                    *cells(place["periods"][PRESENT], size),
                    *(number(place["periods"][label]["change_percent"], 1, signed=True) for label in futures),
                ]
                for place in places[:MOST_ROWS]
            ),
        )


def _exceedance(section: Section, metrics: dict[str, Any], unit: str, size: float) -> None:
    spans = {horizon: f"{horizon} year{'s' * (horizon > 1)}" for horizon in HORIZONS}
    section.table(
        "The mean annual energy that is exceeded with each probability. It allows for the error of the estimate.",
        ["Period", "Mean of", *(f"P{percent}, {unit}" for percent in LEVELS)],
        (
            [
                _period(label),
                span,
                *(number(row[level_name(percent, horizon)] / size, 1) for percent in LEVELS),
            ]
            for label, row in metrics["total"].items()
            for horizon, span in spans.items()
        ),
    )
    energy = metrics["total"][PRESENT]["p50_mwh"] or math.nan
    budgets = list(metrics["budget"][PRESENT].values())
    rows = [
        (SOURCES.get(source, source), [budget[source] for budget in budgets])
        for source in budgets[0]
        if any(budget[source] for budget in budgets)
    ]
    rows.append(("All", [math.hypot(*budget.values()) for budget in budgets]))
    section.table(
        "The present's uncertainty by source, as standard deviations in % of P50. They add in squares.",
        ["Source", *spans.values()],
        ([source, *(number(100 * sd / energy, 1) for sd in deviations)] for source, deviations in rows),
        marked="All",
    )


def _years_and_curves(section: Section, fit: xr.Dataset, result: Assessment, unit: str, size: float) -> None:
    figure, (years, curves) = figures.panels(2, height=3.2)
    for n, (label, total) in enumerate(result.yearly.items()):
        colour = figures.colour(n)
        span = total["year"].values[[0, -1]] + [-0.5, 0.5]
        year = np.tile(total["year"].values, total.sizes["member"])
        years.plot(year, total.values.ravel() / size, "o", markersize=3, color=colour, label=_period(label))
        for key, style in (("p50_mwh", "-"), ("p90_mwh", ":")):
            years.plot(span, [result.periods[label][key][-1] / size] * 2, style, color=colour)
    years.set(title="Annual energy", ylabel=unit, xlabel="Year")
    years.locator_params(axis="x", integer=True, nbins=6)
    years.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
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
    fields = {"Capacity factor": (100 * result.periods[PRESENT]["capacity_factor"][:-1], "%", False)}
    if fit.attrs["shear_fitted"] and len(np.unique(fit["shear_source"])) > 1:
        fields["Shear"] = (fit["shear"].values.ravel(), "exponent", False)
    for label, columns in list(result.periods.items())[1:]:
        fields[f"Change in energy: {label}"] = (columns["change_percent"][:-1], "%", True)
    figure, axes = figures.panels(len(fields), columns=3, height=3.0)
    for panel, (title, (field, units, centred)) in zip(axes, fields.items(), strict=True):
        figures.draw_maps([panel], places_of(fit), {title: field}, units, centred=centred)
    section.figure("By place, net of losses.", figures.picture(figure))
