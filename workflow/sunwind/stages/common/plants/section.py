"""The findings, tables and pictures that the sections of all plants share. `metrics` holds `table.listed`."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sunwind.core.geometry.places import Places, position
from sunwind.core.units import MWH_IN
from sunwind.numerics.exceedance import HORIZONS, LEVELS, level_name
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.common.plants.assessment import Assessment
from sunwind.stages.common.plants.doubts import PRESENT

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 30
SOURCES = {
    "years": "Weather of the years to come",
    "record": "Length of the record",
    "reference": "Length of the reference behind it",
    "persistence": "Persistence between years",
    "trend": "Trend in the record",
}

Field = tuple[
    np.ndarray, str, bool
]  # a value for each place, its units, and whether 0 is the middle of its scale


def energy_unit(mwh: float) -> tuple[str, float]:
    """The largest unit in which this energy has two digits before the point, and the MWh in that unit."""
    unit = next((unit for unit in ("TWh", "GWh") if mwh >= 10 * MWH_IN[unit]), "MWh")
    return unit, MWH_IN[unit]


def period_name(label: str) -> str:
    return "present" if label == PRESENT else label


def energy_findings(metrics: dict[str, Any], result: Assessment, plants: str, unstated: str) -> list[str]:
    """The energy of the `plants` and its changes. `unstated` names the errors that only the user can know."""
    now = metrics["total"][PRESENT]
    unit, size = energy_unit(now["p50_mwh"])
    members = result.yearly[PRESENT].sizes["member"]
    p90 = ""
    if math.isfinite(now["p90_mwh"]):
        p90 = f" and {number(now['p90_mwh'] / size, 1)} in nine years of ten (P90)"
    findings = [
        f"The {plants} make {number(now['p50_mwh'] / size, 1)} {unit} a year (P50){p90}. The capacity factor "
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
            text += f" It leaves out the errors of {unstated}: state them under `uncertainty`."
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
    return findings


def energy_head(unit: str) -> list[str]:
    """The headings of `energy_cells`."""
    return ["Capacity factor, %", f"P50, {unit}", f"P90, {unit}", "Revenue"]


def energy_cells(row: dict[str, float], size: float) -> list[str]:
    """The main figures of a period, with energies in units of `size` MWh."""
    values = (100 * row["capacity_factor"], row["p50_mwh"] / size, row["p90_mwh"] / size)
    return [*(number(value, 1) for value in values), number(row["revenue"], 0)]


def places_table(
    section: Section,
    metrics: dict[str, Any],
    own_head: list[str],
    own_cells: Callable[[dict[str, float]], list[str]],
) -> None:
    """Add the present of each place, if there are several. The stage's own columns come first."""
    futures = list(metrics["total"])[1:]
    if len(places := metrics["places"]) > 1:
        unit, size = energy_unit(np.nanmedian([place["periods"][PRESENT]["p50_mwh"] for place in places]))
        section.table(
            f"{'The first places' if len(places) > MOST_ROWS else 'Each place'} at present. energy.csv has all.",
            ["Place", "Position", *own_head, *energy_head(unit), *(f"{label}, %" for label in futures)],
            (
                [
                    place["place"],
                    position(place["lat"], place["lon"]),
                    *own_cells(place["periods"][PRESENT]),
                    *energy_cells(place["periods"][PRESENT], size),
                    *(number(place["periods"][label]["change_percent"], 1, signed=True) for label in futures),
                ]
                for place in places[:MOST_ROWS]
            ),
        )


def exceedance_tables(
    section: Section, metrics: dict[str, Any], sources: Mapping[str, str] = SOURCES
) -> None:
    """Add the exceedance levels and their budget, if the record allows any. `sources` words the budget's rows."""
    if not math.isfinite(metrics["total"][PRESENT]["p90_mwh"]):
        return
    unit, size = energy_unit(metrics["total"][PRESENT]["p50_mwh"])
    spans = {horizon: f"{horizon} year{'s' * (horizon > 1)}" for horizon in HORIZONS}
    section.table(
        "The mean annual energy that is exceeded with each probability. It allows for the error of the estimate.",
        ["Period", "Mean of", *(f"P{percent}, {unit}" for percent in LEVELS)],
        (
            [
                period_name(label),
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
        (sources.get(source, source), [budget[source] for budget in budgets])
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


def draw_years(years: "Axes", result: Assessment) -> None:
    """Draw the total's complete years in a panel, with P50 solid and P90 dotted."""
    unit, size = energy_unit(result.periods[PRESENT]["p50_mwh"][-1])
    for n, (label, total) in enumerate(result.yearly.items()):
        colour = figures.colour(n)
        span = total["year"].values[[0, -1]] + [-0.5, 0.5]
        year = np.tile(total["year"].values, total.sizes["member"])
        years.plot(
            year, total.values.ravel() / size, "o", markersize=3, color=colour, label=period_name(label)
        )
        for key, style in (("p50_mwh", "-"), ("p90_mwh", ":")):
            years.plot(span, [result.periods[label][key][-1] / size] * 2, style, color=colour)
    years.set(title="Annual energy", ylabel=unit, xlabel="Year")
    years.locator_params(axis="x", integer=True, nbins=6)
    years.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)


def energy_maps(section: Section, places: Places, result: Assessment, further: Mapping[str, Field]) -> None:
    """Add maps of the capacity factor, of `further` fields by title, and of each change. One place has none."""
    if len(result.counted) == 1:
        return
    fields = {
        "Capacity factor": (100 * result.periods[PRESENT]["capacity_factor"][:-1], "%", False),
        **further,
    }
    for label, columns in list(result.periods.items())[1:]:
        fields[f"Change in energy: {label}"] = (columns["change_percent"][:-1], "%", True)
    figure, axes = figures.panels(len(fields), columns=3, height=3.0)
    for panel, (title, (field, units, centred)) in zip(axes, fields.items(), strict=True):
        figures.draw_maps([panel], places, {title: field}, units, centred=centred)
    section.figure("By place, net of losses.", figures.picture(figure))
