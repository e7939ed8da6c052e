"""What a circulation task adds to its metrics and its section of the report."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places, regular_grid, sites, turn_towards
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.synthesis.circulation.generators import layout_of
from sunwind.stages.synthesis.circulation.kernels.types import HALVES
from sunwind.stages.synthesis.records import NOUNS, key_of
from sunwind.stages.synthesis.section import NAMES, error_table

MOST_MAPS = 12
DENSITIES_SHOWN = 4
EXTREMES = {
    "rsds": "dullest to the brightest",
    "sfcWind": "calmest to the windiest",
    "tas": "coldest to the warmest",
}


def add_circulation(
    section: Section,
    metrics: dict[str, Any],
    fit: xr.Dataset,
    validation: xr.Dataset,
    projections: Mapping[str, xr.Dataset],
) -> None:
    layout = layout_of(fit)
    names = layout.names
    frequency = fit["frequency"].values
    metrics["type_frequency"] = {"observed": frequency.tolist()} | {
        label: np.reshape(store.attrs["type_frequency"], frequency.shape).tolist()
        for label, store in projections.items()
    }
    rows = {"training years": metrics["errors"]}
    if "series" in validation.coords:
        held_out = {
            str(name): {str(key): float(row) for key, row in validation.sel(series=name).data_vars.items()}
            for name in validation["series"].values
        }
        metrics["split_sample"] = held_out
        rows |= {"held-out years": held_out["synthetic"], "sampling alone": held_out["sampling"]}
        section.findings[:0] = [
            _held_out_means(held_out, name, len(names))
            for name in names
            if key_of(name, "mean_error") in validation
        ]
    _error_tables(section, rows, names)
    metrics["explained"] = fit.attrs["explained"]
    shares = dict(
        zip(names, np.ravel(fit.get("variance_explained", fit.attrs["explained"])).tolist(), strict=True)
    )
    metrics |= {key_of(name, "explained"): share for name, share in shares.items()}
    others = "".join(f", {100 * shares[name]:.0f} % of {NOUNS[name]}" for name in names[1:])
    section.findings.append(
        f"The types explain {100 * shares[names[0]]:.0f} % of the variance of daily {NOUNS[names[0]]}{others}."
    )
    for name in names:
        _densities(section, fit.isel(point=layout.variable == name), name, name == names[0])
    if "centre" in fit:
        for half in HALVES:
            _type_maps(section, fit.sel(half=half), half)
    if projections:
        _changes(section, metrics, fit, projections)


def _held_out_means(held_out: dict[str, dict[str, float]], name: str, variables: int) -> str:
    digits, units = (2, "K") if name == "tas" else (1, "%")
    ours, floor = (
        number(held_out[row][key_of(name, "mean_error")], digits) for row in ("synthetic", "sampling")
    )
    of = f" of {NAMES[name]}" * (variables > 1)
    return f"On held-out years monthly means{of} are off by {ours} {units}. Sampling alone gives {floor} {units}."


def _error_tables(section: Section, rows: dict[str, dict[str, float]], names: list[str]) -> None:
    caption = (
        f"Synthetic against observed {NAMES[names[0]]}, averaged over months and sites. For held-out years, odd years "
        "are simulated with a fit to the even ones, and the reverse; sampling alone compares the two halves' "
        "observations."
    )
    for name in names:
        error_table(section, caption if name == names[0] else f"The same for {NAMES[name]}.", rows, name)
    if pairs := list(combinations(names, 2)):
        section.table(
            "The correlation of two variables at one place: its RMSE over the calendar months.",
            ["", *(f"{NAMES[one].capitalize()} and {NAMES[other]}" for one, other in pairs)],
            (
                [label, *(number(row.get(f"{one}_{other}_rmse"), 3) for one, other in pairs)]
                for label, row in rows.items()
            ),
        )


def _changes(
    section: Section, metrics: dict[str, Any], fit: xr.Dataset, projections: Mapping[str, xr.Dataset]
) -> None:
    names = layout_of(fit).names
    for key in (key_of(name, "mean_change") for name in names):
        metrics[key] = {label: store.attrs.get(key) for label, store in projections.items()}
    for label in projections:
        changes = {name: metrics[key_of(name, "mean_change")][label] for name in names}
        listed = ", ".join(
            f"{f'{NAMES[name]} ' * (len(names) > 1)}by {number(change, 1, signed=True)} {'K' if name == 'tas' else '%'}"
            for name, change in changes.items()
        )
        section.findings.append(
            f"{label}: without `model` its fields are standardised by their own climate, so no change is given."
            if None in changes.values()
            else f"{label}: the circulation alone changes the mean {listed}."
        )
    if "tas" in names:
        section.findings.append(
            "The temperatures under `apply` follow the circulation alone, and hold no warming."
        )
    section.table(
        "Each type's share of the days, %.",
        ["", *map(str, fit["type"].values)],
        (
            [f"{half}, {label}", *(number(100 * share, 0) for share in shares[n])]
            for n, half in enumerate(HALVES)
            for label, shares in metrics["type_frequency"].items()
        ),
    )


def _densities(section: Section, fit: xr.Dataset, variable: str, is_first: bool) -> None:
    with_curve = is_first and "within_types" in fit
    figure, axes = figures.panels(2 + with_curve)
    edges = np.linspace(-3, 3, 31)
    for n, (panel, half) in enumerate(zip(axes, HALVES, strict=False)):
        tables = fit["quantiles"].values[n, :-1]
        share = fit["frequency"].values[n]
        common = np.argsort(-share, kind="stable")[:MOST_MAPS]
        by_mean = common[np.argsort(tables[common].mean(axis=(1, 2)))]
        for count, kind in enumerate(
            by_mean[np.unique(np.linspace(0, len(by_mean) - 1, DENSITIES_SHOWN).round().astype(int))]
        ):
            levels = np.linspace(0, 1, tables.shape[-1])
            mass = np.diff(
                np.mean([np.interp(edges, table, levels) for table in tables[kind]], axis=0)
            ) / np.diff(edges)
            panel.plot(
                (edges[1:] + edges[:-1]) / 2,
                mass,
                color=figures.colour(count),
                label=f"type {fit['type'].values[kind]}",
            )
        panel.set(title=half, xlabel=f"Standardised {NOUNS[variable]}", ylabel="Density")
        panel.set_ylim(0, 1.3 * panel.get_ylim()[1])  # room for the legend
        panel.legend(loc="upper center", ncols=2)
        if with_curve:
            axes[2].plot(fit["types"], fit["within_types"][n], ".-", color=figures.colour(n), label=half)
    caption = f"The densities of some types, from the {EXTREMES[variable]}, averaged over the sites."
    if with_curve:
        axes[2].axvline(fit.sizes["type"], color="#999999", linestyle=":")
        axes[2].set(
            title="Variance left within types", xlabel="Number of types", ylabel="Share", ylim=(0, 1.05)
        )
        axes[2].legend()
        caption += " Right: more types pay little once the curve flattens."
    section.figure(caption, figures.picture(figure))


def _type_maps(section: Section, fit: xr.Dataset, half: str) -> None:
    grid = _nodes(fit)
    centres = fit["centre"].values[:MOST_MAPS]
    fields = {
        f"{n + 1}: {100 * float(fit['frequency'][n]):.0f} % of days": centre
        for n, centre in enumerate(centres)
    }
    figure, axes = figures.panels(len(fields), columns=5 if len(fields) <= 10 else 6, height=2.2)
    figures.draw_maps(
        axes, grid, fields, f"{fit.attrs['field']}, standard deviations", limits=(-2, 2), centred=True
    )
    for panel in axes:
        panel.plot(np.mean(turn_towards(fit["lon"].values, grid.lon)), np.mean(fit["lat"].values), "k+")
    which = "types" if fit.sizes["type"] <= MOST_MAPS else f"{MOST_MAPS} commonest types"
    section.figure(
        f"The {which} of {half}. The cross marks the middle of the sites.", figures.picture(figure)
    )


def _nodes(fit: xr.Dataset) -> Places:
    lat, lon = fit["node_lat"].values, fit["node_lon"].values
    in_rows = (np.lexsort((lon, lat)) == np.arange(len(lat))).all()
    if in_rows and len(np.unique(lat)) * len(np.unique(lon)) == len(lat):
        return regular_grid(np.unique(lat), np.unique(lon))
    return sites(np.arange(len(lat)).astype(str), lat, lon)
