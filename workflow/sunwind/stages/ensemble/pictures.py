"""The pictures of an ensemble: the plume, a dot for each model, maps, and the parts of the variance."""

from itertools import compress
from typing import Any

import numpy as np

from sunwind.report import figures
from sunwind.report.section import Section
from sunwind.stages.ensemble.kernels import gaps, partition
from sunwind.stages.ensemble.kernels.change import AGREED
from sunwind.stages.ensemble.kernels.smoothing import local
from sunwind.stages.ensemble.outlook import Outlook
from sunwind.stages.ensemble.words import joined, span

HISTORY = "#555555"
MARKERS = "os^DvP<X>*"  # with more models than these, all are drawn alike
NINE_IN_TEN = 1.645  # standard deviations
PLUMES_A_ROW = 4
MOST_MAPS = 4  # scenarios
MOST_MARKS = 30  # along an axis of a map


def _axis_label(outlook: Outlook) -> str:
    return f"Change, {figures.pretty(outlook.units)}"


def _on_every_year(values: np.ndarray, year: np.ndarray) -> np.ndarray:
    """(..., year) values with the absent years as gaps, so that no line crosses them."""
    whole = np.full((*values.shape[:-1], year[-1] - year[0] + 1), np.nan)
    whole[..., year - year[0]] = values
    return whole


def plume(section: Section, outlook: Outlook) -> None:
    periods = outlook.periods
    shown = np.flatnonzero(periods.used.any(axis=(0, 2))).tolist()
    year = np.arange(periods.year[0], periods.year[-1] + 1)
    annual = _on_every_year(outlook.total.departures()[..., 0], periods.year)
    runs = outlook.total.runs()[..., 0]
    smooth = _on_every_year(np.apply_along_axis(local, -1, runs, periods.year), periods.year)
    figure, axes = figures.panels(len(shown), columns=PLUMES_A_ROW, height=3.2, sharey=True)
    for panel, s in zip(axes, shown, strict=True):
        colour = figures.colour(s)
        for years in compress(periods.horizons, map(any, periods.used[:, s].T)):
            panel.axvspan(years[0] - 0.5, years[1] + 0.5, color="#faf4e4", linewidth=0, zorder=0)
        panel.axhline(0, color="#999999", linewidth=0.8)
        for values, shade in ((annual[:, 0], HISTORY), (annual[:, s + 1], colour)):
            panel.fill_between(
                year, np.fmin.reduce(values), np.fmax.reduce(values), color=shade, alpha=0.22, linewidth=0
            )
            panel.plot(year, gaps.median(values), color=shade, linewidth=0.8)
        future = np.where(np.isfinite(annual[:, s + 1]), smooth[:, s], np.nan)
        panel.plot(year, future.T, color="#222222", linewidth=0.8, alpha=min(1, 3 / np.sqrt(len(future))))
        panel.set(title=periods.scenarios[s], xlim=(year[0] - 0.5, year[-1] + 0.5))
        panel.locator_params(axis="x", integer=True, nbins=4)
    for panel in axes[::PLUMES_A_ROW]:
        panel.set_ylabel(_axis_label(outlook))
    section.figure(
        f"Each year against its model's mean of {span(periods.baseline)}: the models' range and median. The black "
        "lines are the models, smoothed. The horizons are shaded.",
        figures.picture(figure),
    )


def dots(section: Section, outlook: Outlook) -> None:
    periods = outlook.periods
    rows = np.argwhere(periods.used.any(axis=0))
    change, error = (outlook.by_model[name][:, rows[:, 0], rows[:, 1], -1] for name in ("change", "error"))
    position = np.arange(len(rows))
    figure, (panel,) = figures.panels(1, height=1.3 + 0.42 * len(rows))
    noise = np.nan_to_num(np.sqrt(gaps.mean(error**2))) * NINE_IN_TEN
    panel.barh(position, 2 * noise, 0.8, left=-noise, color="#e4e4e4")
    panel.axvline(0, color="#999999", linewidth=0.8)
    named = len(change) <= len(MARKERS)
    offsets = np.linspace(-0.22, 0.22, len(change) + 2)[1:-1]
    for m in np.flatnonzero(np.isfinite(change).any(axis=1)).tolist():
        style: dict[str, Any] = {"marker": "o", "color": figures.colour(0), "alpha": 0.6, "markersize": 4}
        if named:
            style = {"marker": MARKERS[m], "color": figures.colour(m), "label": periods.models[m]}
        panel.plot(change[m], position + offsets[m], linestyle="", **style)
    panel.vlines(
        gaps.median(change), position - 0.4, position + 0.4, color="black", linewidth=2, label="median"
    )
    panel.set_yticks(position, [f"{periods.scenarios[s]}, {span(periods.horizons[h])}" for s, h in rows])
    panel.set(xlabel=_axis_label(outlook), ylim=(len(rows) - 0.4, -0.6))
    panel.use_sticky_edges = False
    figure.legend(loc="outside upper center", ncols=min(len(change) + 1, 6))
    section.figure(
        "A dot for each model. Weather alone would keep a model within the grey band in nine cases of ten.",
        figures.picture(figure),
    )


def maps(section: Section, outlook: Outlook, horizon: str) -> None:
    """The median and the range of one horizon, under the scenarios with the largest changes. One place has none."""
    periods = outlook.periods
    places = outlook.places
    if places is None or places.size == 1:
        return
    h = [span(years) for years in periods.horizons].index(horizon)
    found = {name: values[:, h] for name, values in outlook.figures.items()}
    there = np.flatnonzero(periods.used[..., h].any(axis=0))
    shown = sorted(sorted(there, key=lambda s: -abs(found["median"][s, -1]))[:MOST_MAPS])
    figure, axes = figures.panels(2 * len(shown), columns=max(len(shown), 2), height=3.2)
    units = figures.pretty(outlook.units)
    medians = {f"{periods.scenarios[s]}: median": found["median"][s, :-1] for s in shown}
    ranges = {f"{periods.scenarios[s]}: range": (found["max"] - found["min"])[s, :-1] for s in shown}
    figures.draw_maps(axes[: len(shown)], places, medians, f"Change, {units}", centred=True)
    figures.draw_maps(axes[len(shown) :], places, ranges, f"Highest less lowest, {units}")
    marked = np.ones(places.shape, dtype=bool)
    if len(places.shape) == 2:
        marked[:] = False
        marked[tuple(slice(None, None, -(-size // MOST_MARKS)) for size in places.shape)] = True
    size = float(np.clip(1500 / marked.sum(), 4, 30))
    for panel, s in zip(axes, shown, strict=False):
        split = marked.ravel() & (found["agreement"][s, :-1] < AGREED)
        # A white rim keeps a cross in sight on the darkest colours.
        panel.scatter(
            places.lon[split],
            places.lat[split],
            s=1.6 * size,
            marker="X",
            color="black",
            edgecolors="white",
            linewidths=0.5,
        )
    section.figure(
        f"The change in {horizon} by place. A cross marks where the models disagree: under {100 * AGREED:.0f} % of "
        "them share a sign.",
        figures.picture(figure),
    )


def variance(section: Section, outlook: Outlook, horizon: str, split: dict[str, Any]) -> None:
    """The parts of the variance after the baseline, over the runs that one horizon's split rests on."""
    periods = outlook.periods
    h = [span(years) for years in periods.horizons].index(horizon)
    if not periods.continuous[np.ix_(*partition.complete_block(periods.used[..., h]))].all():
        return  # time slices have one split for a whole horizon
    year = np.arange(periods.year[0], periods.year[-1] + 1)
    parts = _on_every_year(outlook.total.variances()[:, h, :, 0], periods.year)
    later = (year > periods.baseline[1]) & (parts.sum(axis=0) > 0)
    if later.sum() < 2:
        return
    parts = np.where(later, parts, np.nan)
    figure, axes = figures.panels(2, height=2.9)
    units = figures.pretty(outlook.units)
    colours = [figures.colour(0), figures.colour(1), figures.RAW]
    axes[0].stackplot(year, parts, colors=colours, labels=partition.PARTS, linewidth=0)
    axes[1].stackplot(year, 100 * parts / parts.sum(axis=0), colors=colours, linewidth=0)
    axes[0].set(title="Variance", ylabel=f"({units})²" if len(units) > 1 else f"{units}²")
    axes[1].set(title="Share of the variance", ylabel="%", ylim=(0, 100))
    for panel in axes:
        panel.set_xlim(year[later][[0, -1]])
        panel.locator_params(axis="x", integer=True, nbins=6)
    figure.legend(loc="outside upper center", ncols=3)
    section.figure(
        f"Why the mean of a decade is uncertain, after Hawkins and Sutton (2009). It rests on "
        f"{joined(split['models'])}, under {joined(split['scenarios'])}.",
        figures.picture(figure),
    )
