"""The figures of a portfolio's section."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sunwind.core.units import KW_A_MW
from sunwind.report import figures
from sunwind.report.section import Section
from sunwind.stages.common.plants.assessment import Assessment
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.common.plants.section import draw_years, energy_unit
from sunwind.stages.portfolio.droughts import Droughts, Measure, Record
from sunwind.stages.portfolio.kernels.dependence import steadiest_share, variation_of_mix
from sunwind.stages.portfolio.mix import Mix
from sunwind.stages.portfolio.period import UNLIMITED, WHOLE, Period

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = {"wind": "#0072B2", "sun": "#E69F00"}
MARGIN = 20  # days shown on each side of a drought
SHOWN_DROUGHTS = 2


def in_days(count: float) -> str:
    return f"{count:.0f} day{'s' * (round(count) != 1)}"


def worst_droughts(section: Section, period: Period, record: Record, days: int, level: float) -> None:
    """Add the daily sun and wind around the worst spells of this length."""
    if not (worst := record.worst(Measure("lowest_mean", days))[:SHOWN_DROUGHTS]):
        return
    solar = period.result["solar"].values > 0
    capacity = period.capacity[WHOLE] / KW_A_MW
    figure, axes = figures.panels(len(worst), height=3.2, sharey=True)
    for panel, (spell, member) in zip(axes, worst, strict=True):
        shown = (record.position >= spell.first - MARGIN) & (record.position <= spell.last + MARGIN)
        plants = period.steps.daily(period.series(period.members.index(member)))[shown, :UNLIMITED] / KW_A_MW
        day = record.position[shown]
        kinds = {
            name: plants[:, own].sum(axis=1) for name, own in (("sun", solar), ("wind", ~solar)) if own.any()
        }
        panel.axvspan(spell.first - 0.5, spell.last + 0.5, color="#e4e4e4", linewidth=0)
        bottom = np.zeros(len(day))
        for name, power in kinds.items():
            panel.bar(day, power, 1, bottom, color=COLOURS[name], label=name)
            bottom = bottom + power
        panel.axhline(record.mean * capacity, color=figures.REFERENCE, label="long-term mean")
        panel.axhline(
            level * capacity,
            color=figures.REFERENCE,
            ls=":",
            label=f"{100 * level / record.mean:.0f} % of it",
        )
        ends = sorted({spell.first, spell.last}) if days > MARGIN / 2 else [spell.last]
        panel.set_xticks(ends, [record.date(end) for end in ends])
        title = f"{100 * spell.value / record.mean:.0f} % of the mean over {in_days(days)}"
        panel.set_title(title if member is None else f"{title}, in member {member}")
    axes[0].set_ylabel("Daily mean, MW")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    section.figure(
        "The worst droughts of the present, in grey, before any grid limit.", figures.picture(figure)
    )


def return_levels(
    section: Section, droughts: Droughts, durations: Sequence[int], level: float, mean: float
) -> None:
    """Add the lowest means of the present, and the storage of each period, against their return period."""
    table = droughts.table[droughts.table["statistic"] == "return_level"]
    if not (table["period"] == "present").any():
        return
    figure, (lowest, storage) = figures.panels(2, height=3.6)
    for n, days in enumerate(durations):
        rows = table[(table["period"] == "present") & (table["duration_days"] == days)]
        yearly = np.sort(droughts.records[PRESENT].yearly(Measure("lowest_mean", days)))
        _draw_levels(lowest, yearly, rows, 100 / mean, figures.colour(n), f"{in_days(days)}")
    lowest.set(title="The year's lowest mean", ylabel="% of the long-term mean")
    stores = table[(table["measure"] == "storage_mwh") & (table["threshold"] == level)]
    unit, size = energy_unit(stores["value"].max())
    names = droughts.table["period"].unique()
    for n, (name, record) in enumerate(zip(names, droughts.records.values(), strict=False)):
        yearly = np.sort(record.yearly(Measure("storage_mwh", threshold=level)))[::-1]
        _draw_levels(storage, yearly, stores[stores["period"] == name], 1 / size, figures.colour(n), name)
    storage.set(title=f"The storage that holds {100 * level / mean:.0f} % of the mean", ylabel=unit)
    for panel in (lowest, storage):
        panel.set(xscale="log", xlabel="Once in so many years", ylim=(0, None))
        ticks = [years for years in (1, 2, 5, 10, 20, 50, 100, 1000, 10_000) if years <= panel.get_xlim()[1]]
        panel.set_xticks(ticks, [f"{years:,}" for years in ticks])
        panel.minorticks_off()
        panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=3)
    section.figure(
        "Return levels. A dot is a year, and a band is the interval of about 90 %, as far as the years bear it out.",
        figures.picture(figure),
    )


def _draw_levels(
    panel: "Axes", yearly: np.ndarray, rows: pd.DataFrame, factor: float, colour: str, label: str
) -> None:
    """`yearly` has the worst year first."""
    periods = (len(yearly) + 1) / np.arange(1, len(yearly) + 1)
    panel.plot(periods, factor * yearly, "o", markersize=2.5, color=colour, label=label)
    band = (factor * rows[end].to_numpy(float) for end in ("low", "high"))
    panel.fill_between(rows["return_years"].to_numpy(float), *band, color=colour, alpha=0.2, linewidth=0)


def years_and_mixes(section: Section, found: Assessment, mixes: Mapping[str, Mix]) -> None:
    """Add the annual energy, and how the variation depends on the mix."""
    figure, axes = figures.panels(1 + bool(mixes), height=3.6)
    draw_years(axes[0], found)
    caption = "Each complete year, with P50 solid and P90 dotted."
    if mixes:
        shares = np.linspace(0, 1, 101)
        for n, (span, mix) in enumerate(mixes.items()):
            best = steadiest_share(mix.covariance)
            colour = figures.colour(n)
            axes[1].plot(
                100 * shares, 100 * variation_of_mix(mix.covariance, shares), color=colour, label=f"{span}s"
            )
            axes[1].plot(100 * best, 100 * variation_of_mix(mix.covariance, best), "o", color=colour)
        axes[1].axvline(
            100 * mix.figures()["solar_energy_share"], color=figures.REFERENCE, ls=":", label="now"
        )
        axes[1].set(
            title="How much the output varies",
            xlabel="The sun's share of the energy, %",
            ylabel="Standard deviation, % of the mean",
            ylim=(0, None),
        )
        axes[1].legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=3)
        caption += " On the right, a dot marks the steadiest mix."
    section.figure(caption, figures.picture(figure))
