"""What a circulation task adds to its metrics and its section of the report."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places, regular_grid, sites, turn_towards
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.synthesis.circulation.kernels.types import HALVES
from sunwind.stages.synthesis.section import error_table

MOST_MAPS = 12
DENSITIES_SHOWN = 4


def add_circulation(
    section: Section,
    metrics: dict[str, Any],
    fit: xr.Dataset,
    validation: xr.Dataset,
    projections: Mapping[str, xr.Dataset],
) -> None:
    frequency = fit["frequency"].values
    metrics["type_frequency"] = {"observed": frequency.tolist()} | {
        label: np.reshape(store.attrs["type_frequency"], frequency.shape).tolist()
        for label, store in projections.items()
    }
    rows = {"training years": metrics["errors"]}
    if "series" in validation.coords:
        held_out = {
            str(name): {key: float(row) for key, row in validation.sel(series=name).data_vars.items()}
            for name in validation["series"].values
        }
        metrics["split_sample"] = held_out
        rows |= {"held-out years": held_out["synthetic"], "sampling alone": held_out["sampling"]}
        ours, floor = (number(held_out[name]["mean_error"], 1) for name in ("synthetic", "sampling"))
        section.findings.insert(
            0,
            f"On held-out years monthly means are off by {ours} %. Sampling alone gives {floor} %.",
        )
    error_table(
        section,
        "Synthetic against observed radiation, averaged over months and sites. For held-out years, odd years are "
        "simulated with a fit to the even ones, and the reverse; sampling alone compares the two halves' observations.",
        rows,
    )
    metrics["explained"] = fit.attrs["explained"]
    section.findings.append(
        f"The types explain {100 * fit.attrs['explained']:.0f} % of the variance of daily clearness."
    )
    _densities(section, fit)
    if "centre" in fit:
        for half in HALVES:
            _type_maps(section, fit.sel(half=half), half)
    if projections:
        _changes(section, metrics, fit, projections)


def _changes(
    section: Section, metrics: dict[str, Any], fit: xr.Dataset, projections: Mapping[str, xr.Dataset]
) -> None:
    metrics["mean_change"] = {label: store.attrs.get("mean_change") for label, store in projections.items()}
    for label, change in metrics["mean_change"].items():
        section.findings.append(
            f"{label}: without `model` its fields are standardised by their own climate, so no change is given."
            if change is None
            else f"{label}: the circulation alone changes the mean by {number(change, 1, signed=True)} %."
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


def _densities(section: Section, fit: xr.Dataset) -> None:
    figure, axes = figures.panels(2 + ("within_types" in fit))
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
        panel.set(title=half, xlabel="Standardised clearness", ylabel="Density")
        panel.set_ylim(0, 1.3 * panel.get_ylim()[1])  # room for the legend
        panel.legend(loc="upper center", ncols=2)
        if "within_types" in fit:
            axes[2].plot(fit["types"], fit["within_types"][n], ".-", color=figures.colour(n), label=half)
    caption = "The densities of some types, from the dullest to the brightest, averaged over the sites."
    if "within_types" in fit:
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
