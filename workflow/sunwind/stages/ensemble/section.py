"""An ensemble's section of the report: the answer, and then the tables and pictures behind it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from sunwind.numerics.exceedance import HORIZONS, level_name
from sunwind.report.figures import pretty
from sunwind.report.section import Section, number
from sunwind.stages.common.plants.section import SOURCES, energy_unit
from sunwind.stages.ensemble import pictures
from sunwind.stages.ensemble.kernels.change import AGREED
from sunwind.stages.ensemble.kernels.partition import PARTS
from sunwind.stages.ensemble.outlook import Outlook
from sunwind.stages.ensemble.periods import USUAL_HORIZON, Periods
from sunwind.stages.ensemble.spec import POWER
from sunwind.stages.ensemble.words import joined, models_counted, span

# The subject of a sentence, and its words for a rise and for a fall.
PHRASES = {
    "rsds": ("there is", "more sunshine", "less sunshine"),
    "rlds": ("there is", "more longwave radiation", "less longwave radiation"),
    "sfcWind": ("the wind is", "stronger", "weaker"),
    "tas": ("the air is", "warmer", "colder"),
}
CAUSES = {
    "model": "the choice of model",
    "scenario": "the choice of scenario",
    "internal": "the weather of a decade",
}
BUDGET = {
    "models": "The models' spread in the change",
    "levels": "The models' spread in the baseline",
    **SOURCES,
    "record": "Length of the runs",
    "trend": "Trend within the horizon",
    "shear": "Fitted shear",
    "kriging": "Kriging of the wind",
}

Row = tuple[str, str, dict[str, Any]]  # a scenario, a horizon, and their figures


def ensemble_section(name: str, about: str, metrics: dict[str, Any], outlook: Outlook) -> Section:
    rows = [(scenario, *entry) for scenario, own in metrics["total"].items() for entry in own.items()]
    rows = [row for row in rows if row[2]["models"]]
    lead = _lead(rows)
    section = Section(name, about, list(_findings(metrics, outlook, rows, lead)), metrics["warnings"])
    section.answer = _answer(outlook, lead)
    section.text(section.findings[0])
    pictures.plume(section, outlook)
    pictures.dots(section, outlook)
    _changes_table(section, metrics, rows, outlook.periods)
    if outlook.plants:
        _levels_table(section, metrics, rows)
        _budget_table(section, lead)
    pictures.maps(section, outlook, lead[1])
    if lead[1] in metrics["variance"]:
        pictures.variance(section, outlook, lead[1], metrics["variance"][lead[1]])
    return section


def _lead(rows: list[Row]) -> Row:
    """The largest change of the last horizon. One that rests on a single model comes after all others."""
    return max(rows, key=lambda row: (row[2]["models"] > 1, _last_year(row), abs(row[2]["median"])))


def _last_year(row: Row) -> int:
    return int(row[1].split("-")[1])


def _findings(metrics: dict[str, Any], outlook: Outlook, rows: list[Row], lead: Row) -> Iterator[str]:
    scenario, horizon, figures = lead
    yield f"{_answer(outlook, lead)} The baseline is {span(outlook.periods.baseline)}. {_verdict(figures)}"
    if outlook.plants:
        present = metrics["present"]
        unit, size = energy_unit(present["p50_mwh"])
        p50, p90, p90_20y = (number(figures[key] / size, 1) for key in ("p50_mwh", "p90_mwh", "p90_20y_mwh"))
        levels = f"With the models' spread, P90 is {p90} for one year and {p90_20y} for the mean of 20."
        if not math.isfinite(figures["p90_mwh"]):
            levels = "P90 needs two models, and two years of each."
        elif outlook.plants.ageing.get(20, 1) < 1 - 1e-6:
            levels += " The levels for 10 and 20 years allow for degradation."
        before = number(present["p50_mwh"] / size, 1)
        yield f"That is {p50} {unit} a year (P50), against {before} in the baseline. {levels}"
    for other in metrics["total"]:
        # A scenario that lacks this horizon is given in its own last one.
        if other != scenario and (own := [row for row in rows if row[0] == other]):
            row = max(own, key=lambda row: (row[1] == horizon, _last_year(row)))
            yield f"{_answer(outlook, row)} {_verdict(row[2])}"
    if split := metrics["variance"].get(horizon):
        parts = [part for part in PARTS if part != "scenario" or len(split["scenarios"]) > 1]
        parts.sort(key=split.get, reverse=True)
        if whole := sum(split[part] for part in parts):
            shares = (f"{100 * split[part] / whole:.0f} % from {CAUSES[part]}" for part in parts)
            yield f"Of the variance in {horizon}, {joined(shares)}.".replace(" % from", " % comes from", 1)


def _answer(outlook: Outlook, row: Row) -> str:
    scenario, horizon, figures = row
    subject, rise, fall = PHRASES.get(outlook.variable, (f"{outlook.variable} is", "higher", "lower"))
    if outlook.variable == POWER:
        subject, rise, fall = (
            "the plants make" if outlook.counted.sum() > 1 else "the plant makes",
            "more",
            "less",
        )
    units = pretty(outlook.units)
    spread = models_counted(figures["models"])
    if figures["models"] > 1:
        spread += f": {_range(figures)} {units}"
    change = f"{number(abs(figures['median']), 1)} {units} {fall if figures['median'] < 0 else rise}"
    if not round(figures["median"], 1):
        return f"Under {scenario}, in {horizon}, the change is under 0.05 {units} ({spread})."
    return f"Under {scenario}, in {horizon}, {subject} {change} ({spread})."


def _range(figures: dict[str, Any]) -> str:
    """An end that would round to 0 gets a further digit, which shows its sign."""
    ends = (figures["min"], figures["max"])
    return " to ".join(number(end, 1 if round(end, 1) else 2, signed=True) for end in ends)


def _agreeing(figures: dict[str, Any]) -> str:
    return f"{round(figures['agreement'] * figures['models'])} of {figures['models']}"


def _verdict(figures: dict[str, Any]) -> str:
    agreed = figures["agreement"] >= AGREED
    weather = {
        True: "the change stands out from the weather"
        if agreed
        else "most show more change than weather would give",
        False: "the change does not stand out from the weather",
        None: "the years are too few to tell the change from the weather",
    }[figures["stands_out"]]
    if figures["models"] < 2:
        return f"{weather.capitalize()}."
    sign = "The models agree on the sign" if agreed else f"Only {_agreeing(figures)} models share a sign"
    if figures["agreement"] <= 0.5:
        sign = "The models are split on the sign"
    return f"{sign}, {'and' if agreed == bool(figures['stands_out']) else 'but'} {weather}."


def _changes_table(section: Section, metrics: dict[str, Any], rows: list[Row], periods: Periods) -> None:
    units = pretty(metrics["units"])
    # The trend of a short slice is weather.
    years = dict(zip(periods.scenarios, periods.held[:, 1:].any(axis=0).sum(axis=-1), strict=True))
    trends = {
        scenario: float(np.median([run["trend"] for run in runs.values()]))
        for scenario, runs in metrics["trend_a_decade"].items()
        if runs and years[scenario] >= USUAL_HORIZON
    }
    section.table(
        f"The change against {span(metrics['baseline'])}. It stands out if two thirds of the models show more than "
        "their weather would give in nine cases of ten. The trend is the models' median over a whole scenario "
        f"of {USUAL_HORIZON} years or more.",
        [
            "Scenario",
            "Horizon",
            f"Median, {units}",
            f"Range, {units}",
            "Same sign",
            "Stands out",
            f"Trend, {units} a decade",
        ],
        (
            [
                scenario,
                horizon,
                number(figures["median"], 1, signed=True),
                _range(figures),
                _agreeing(figures),
                {True: "yes", False: "no", None: "n/a"}[figures["stands_out"]],
                number(trends.get(scenario), 2, signed=True),
            ]
            for scenario, horizon, figures in rows
        ),
    )


def _levels_table(section: Section, metrics: dict[str, Any], rows: list[Row]) -> None:
    unit, size = energy_unit(metrics["present"]["p50_mwh"])
    columns = {"P50": "p50_mwh", "P90 of 1 year": "p90_mwh"}
    columns |= {f"P90 of {years} years": level_name(90, years) for years in HORIZONS[1:]}
    section.table(
        f"Energy in {unit} a year, with the models' spread in P90. outlook.csv also has P75 and P99.",
        ["Scenario", "Horizon", *columns],
        (
            [scenario, horizon, *(number(figures[key] / size, 1) for key in columns.values())]
            for scenario, horizon, figures in [
                ("baseline", span(metrics["baseline"]), metrics["present"]),
                *rows,
            ]
        ),
    )


def _budget_table(section: Section, lead: Row) -> None:
    scenario, horizon, figures = lead
    if not math.isfinite(figures["p90_mwh"]) or not figures["p50_mwh"]:
        return
    budgets = list(figures["budget"].values())
    rows = [
        (BUDGET.get(source, source), [budget[source] for budget in budgets])
        for source in budgets[0]
        if source == "models" or any(budget[source] for budget in budgets)
    ]
    rows.append(("All", [math.hypot(*budget.values()) for budget in budgets]))
    section.table(
        f"The uncertainty under {scenario} in {horizon}, as standard deviations in % of P50. They add in squares. "
        f"With {models_counted(figures['models'])}, Student's t widens the margin for their spread.",
        ["Source", *(f"{years} year{'s' * (years > 1)}" for years in HORIZONS)],
        (
            [source, *(number(100 * sd / figures["p50_mwh"], 1) for sd in deviations)]
            for source, deviations in rows
        ),
        marked="All",
    )
