"""A portfolio's section of the report: the answers, and the tables behind them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sunwind.report.section import Section, number
from sunwind.stages.common.plants import section as shared
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.common.plants.section import energy_cells, energy_head, energy_unit
from sunwind.stages.portfolio import pictures
from sunwind.stages.portfolio.assessment import PortfolioAssessment
from sunwind.stages.portfolio.droughts import Droughts
from sunwind.stages.portfolio.mix import Mix
from sunwind.stages.portfolio.period import Period
from sunwind.stages.portfolio.pictures import in_days

SOURCES = shared.SOURCES | {"shear": "Fitted shear", "kriging": "Kriging of the wind"}
TELLING_DURATION = 7  # days: the findings speak of the duration that is nearest to this
TELLING_RETURN = 100  # years: and of the longest return period up to this


def portfolio_section(
    name: str,
    about: str,
    metrics: dict[str, Any],
    periods: Mapping[str, Period],
    result: PortfolioAssessment,
    droughts: Droughts,
    mixes: Mapping[str, Mix],
) -> Section:
    section = Section(name, about, warnings=metrics["warnings"], cautions=metrics["cautions"])
    table = droughts.table
    durations = np.unique(table["duration_days"].dropna()).astype(int)
    days = int(
        min(durations, key=lambda days: abs(np.log(days / TELLING_DURATION)), default=TELLING_DURATION)
    )
    mean = metrics["total"][PRESENT]["capacity_factor"]
    level = min(droughts.levels, key=lambda level: abs(level - mean / 2))
    plants = f"{number(metrics['capacity_mw'], 1)} MW of plants"
    energy = shared.energy_findings(metrics, result.found, plants, "the plants' models and losses")
    changes = energy[len(energy) - len(periods) + 1 :]
    section.findings = [
        energy[0],
        *_curtailment(metrics, periods[PRESENT]),
        *_droughts(table, days, level, mean),
        *_diversity(metrics),
        *(
            text + _drought_change(table, label, days, level)
            for label, text in zip(list(periods)[1:], changes, strict=True)
        ),
    ]
    if mean > 0:
        pictures.worst_droughts(section, periods[PRESENT], droughts.records[PRESENT], max(durations), level)
        pictures.return_levels(section, droughts, durations.tolist(), level, mean)
        _frequency_table(section, table, droughts.levels, mean)
        _worst_table(section, table, mean)
        _storage_table(section, table, metrics["capacity_mw"])
        _change_table(section, table, days, level)
    pictures.years_and_mixes(section, result.found, mixes)
    for text in energy[1 : len(energy) - len(changes)]:
        section.text(text)
    _plants_table(section, metrics)
    shared.exceedance_tables(section, metrics, SOURCES)
    _mix_table(section, metrics["mix"][PRESENT])
    return section


def _pick(table: pd.DataFrame, period: str = "present", **columns: Any) -> pd.DataFrame:
    return table[
        np.all([table[key] == value for key, value in {"period": period, **columns}.items()], axis=0)
    ]


def _dates(row: Any) -> str:
    """With a member there is room for the first day only."""
    if row.member:
        return f"{row.start}, member {row.member}"
    return row.start if row.start == row.end else f"{row.start} to {row.end}"


def _when(row: Any) -> str:
    """The dates for a finding. Those of a member are left to the tables, lest they be read as a forecast."""
    return "" if row.member else f" ({_dates(row)})"


def _with_interval(row: Any, digits: int, factor: float = 1) -> str:
    value, low, high = (number(factor * figure, digits) for figure in (row.value, row.low, row.high))
    return f"{value} ({low} to {high})" if math.isfinite(row.low) else value


def _curtailment(metrics: dict[str, Any], period: Period) -> list[str]:
    if metrics["grid_limit_mw"] is None:
        return []
    now = metrics["total"][PRESENT]
    unit, size = energy_unit(now["p50_mwh"])
    how = "" if period.steps.hourly else " The hours within each day are estimated."
    return [
        f"That is after the grid limit of {metrics['grid_limit_mw']:,g} MW, which curtails "
        f"{number(now['curtailed_percent'], 1)} %, or {number(now['curtailed_mwh'] / size, 1)} {unit} a year.{how}"
    ]


def _droughts(table: pd.DataFrame, days: int, level: float, mean: float) -> list[str]:
    if not mean > 0:
        return []
    findings = []
    share = f"{number(100 * level / mean, 0)} % of the mean"
    for row in _pick(table, measure="events", duration_days=days, threshold=level).itertuples():
        text = (
            f"Droughts of {in_days(days)} or more below {share} come {_with_interval(row, 1)} times a year."
        )
        for longest in _pick(table, measure="days", duration_days=days, threshold=level, rank=1).itertuples():
            text += f" The longest lasts {in_days(longest.value)}{_when(longest)}."
        findings.append(text)
    for length in sorted({days, table["duration_days"].max()}):
        lowest = _pick(table, measure="lowest_mean", duration_days=length)
        worst = lowest[lowest["rank"] <= 2].itertuples()
        if spells := [f"{number(100 * row.value / mean, 0)} %{_when(row)}" for row in worst]:
            text = f"Against the mean, the worst spells of {in_days(length)} give {' and '.join(spells)}."
            for rare in lowest[lowest["return_years"] <= TELLING_RETURN].tail(1).itertuples():
                expected = _with_interval(rare, 0, 100 / mean)
                text += f" Once in {rare.return_years:.0f} years, expect {expected} % or less."
            findings.append(text)
    for row in _pick(table, measure="storage_mwh", threshold=level, rank=1).itertuples():
        unit, size = energy_unit(row.value)
        findings.append(
            f"Storage of {number(row.value / size, 0)} {unit} holds every day at {share}, through the deepest "
            f"drought{_when(row)}."
        )
    return findings


def _diversity(metrics: dict[str, Any]) -> list[str]:
    sentences = []
    gain = metrics["total"][PRESENT]["diversity_gain_percent"]
    if len(metrics["places"]) > 1 and math.isfinite(gain):
        side = "above" if gain >= 0 else "below"
        sentences.append(
            f"Together, the plants' P90 lies {number(abs(gain), 1)} % {side} the sum of their own."
        )
    if mix := metrics["mix"][PRESENT].get("day"):
        sentences.append(
            f"From day to day, output is steadiest with {number(100 * mix['steadiest_solar_energy_share'], 0)} % of "
            f"the energy from the sun ({number(100 * mix['steadiest_solar_capacity_share'], 0)} % of the capacity); "
            f"it now gives {number(100 * mix['solar_energy_share'], 0)} %."
        )
    return [" ".join(sentences)] if sentences else []


def _drought_change(table: pd.DataFrame, label: str, days: int, level: float) -> str:
    period = "apply.present" if label == "present" else label
    for row in _pick(table, period, measure="days", duration_days=days, threshold=level).itertuples():
        if math.isfinite(row.change_low):
            return (
                f" Such droughts take {number(row.value, 0)} days a year, against "
                f"{number(row.value - row.change, 0)}: {_verdict(row)}."
            )
    return ""


def _verdict(row: Any) -> str:
    return "a clear change" if row.change_low * row.change_high > 0 else "no clear change"


def _frequency_table(section: Section, table: pd.DataFrame, levels: list[float], mean: float) -> None:
    def cell(days: float, level: float) -> str:
        events, spent = (
            _pick(table, measure=name, duration_days=days, threshold=level)["value"].tolist()
            for name in ("events", "days")
        )
        if not events[0]:
            return "never"
        return (
            f"{events[0]:.{2 if events[0] < 99 else 3}g}, of {in_days(spent[0] / events[0])} ({spent[1]:.0f})"
        )

    if len(durations := _pick(table, measure="events")["duration_days"].unique()):
        section.table(
            "Droughts a year, their mean length, and in brackets the longest. In a drought, the moving mean lies below "
            "a share of the mean (and capacity factor).",
            ["Mean of", *(f"Below {100 * level / mean:.0f} % ({level:.3f})" for level in sorted(levels))],
            ([f"{in_days(days)}", *(cell(days, level) for level in sorted(levels))] for days in durations),
        )


def _worst_table(section: Section, table: pd.DataFrame, mean: float) -> None:
    worst = _pick(table, measure="lowest_mean", statistic="worst")
    section.table(
        "The worst spells of each length, with their output as a share of the mean. droughts.csv has more.",
        ["Length", "Worst", "Second", "Third"],
        (
            [
                f"{in_days(days)}",
                *[*(f"{_dates(row)}: {100 * row.value / mean:.0f} %" for row in own.itertuples()), "", ""][
                    :3
                ],
            ]
            for days, own in worst.groupby("duration_days")
        ),
    )


def _storage_table(section: Section, table: pd.DataFrame, capacity_mw: float) -> None:
    storage = _pick(table, measure="storage_mwh").sort_values("threshold", kind="stable")
    if not len(worst := storage[storage["rank"] == 1]):
        return
    unit, size = energy_unit(worst["value"].min())
    returns = [years for years in (2, 10, 100) if (storage["return_years"] == years).any()]
    section.table(
        f"The storage, in {unit}, that holds each day's mean at a demand. It has no losses, and leaves out the swings "
        "within a day. Brackets hold the interval.",
        ["Demand (of the mean)", *(f"Once in {years} years" for years in returns), "Deepest draw", "When"],
        (
            [
                f"{row.threshold * capacity_mw:,.3g} MW ({100 * row.threshold_share:.0f} %)",
                *(
                    _with_interval(level, 0, 1 / size)
                    for years in returns
                    for level in _pick(storage, threshold=row.threshold, return_years=years).itertuples()
                ),
                number(row.value / size, 0),
                _dates(row),
            ]
            for row in worst.itertuples()
        ),
    )


def _change_table(section: Section, table: pd.DataFrame, days: int, level: float) -> None:
    compared = table[table["change_low"].notna()]
    if not len(compared):
        return
    years = (
        compared["return_years"].where(compared["return_years"] <= 10).groupby(compared["period"]).max().min()
    )
    kinds: dict[str, tuple[dict[str, Any], int, float]] = {
        "Droughts a year": ({"measure": "events", "duration_days": days, "threshold": level}, 1, 1),
        "Days in drought a year": ({"measure": "days", "duration_days": days, "threshold": level}, 0, 1),
    }
    if math.isfinite(years):
        once = f"once in {years:.0f} years"
        lowest = {"measure": "lowest_mean", "duration_days": days, "return_years": years}
        kinds[f"Lowest capacity factor, {once}, %"] = (lowest, 1, 100)
        kinds[f"Storage, {once}, MWh"] = (
            {"measure": "storage_mwh", "threshold": level, "return_years": years},
            0,
            1,
        )

    def cell(period: str, columns: dict[str, Any], digits: int, factor: float) -> str:
        for row in _pick(table, period, **columns).itertuples():
            if row.statistic != "worst":
                return _with_interval(row, digits, factor) + " *" * bool(row.change_low * row.change_high > 0)
        return "n/a"

    section.table(
        f"Droughts of {in_days(days)} below a capacity factor of {level:.3f}, in each period. A star marks a change "
        "whose interval leaves out 0.",
        ["Period", *kinds],
        ([period, *(cell(period, *kind) for kind in kinds.values())] for period in table["period"].unique()),
    )


def _plants_table(section: Section, metrics: dict[str, Any]) -> None:
    unit, size = energy_unit(metrics["total"][PRESENT]["p50_mwh"])
    futures = list(metrics["total"])[1:]
    whole = {
        "place": "The whole",
        "kind": "",
        "capacity_mw": metrics["capacity_mw"],
        "periods": metrics["total"],
    }
    section.table(
        "Each plant alone and before any grid limit, on the days that all have.",
        ["Plant", "Kind", "MW", *energy_head(unit), *(f"{label}, %" for label in futures)],
        (
            [
                plant["place"],
                plant["kind"],
                number(plant["capacity_mw"], 1),
                *energy_cells(plant["periods"][PRESENT], size),
                *(number(plant["periods"][label]["change_percent"], 1, signed=True) for label in futures),
            ]
            for plant in (*metrics["places"][: shared.MOST_ROWS], whole)
        ),
        marked="The whole",
    )


def _mix_table(section: Section, mixes: Mapping[str, Mapping[str, float]]) -> None:
    percents = {
        "variation": "Variation now, %",
        "steadiest_variation": "At best, %",
        "steadiest_solar_energy_share": "Sun's share of energy at best, %",
        "steadiest_solar_capacity_share": "Of capacity, %",
    }
    if mixes:
        section.table(
            "The steadiest mix. Variation is the standard deviation over the mean, seasons included.",
            ["Span", "Correlation of sun and wind", *percents.values()],
            (
                [span, number(mix["correlation"], 2), *(number(100 * mix[key], 0) for key in percents)]
                for span, mix in mixes.items()
            ),
        )
