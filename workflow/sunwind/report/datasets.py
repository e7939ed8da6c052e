"""The report's section on the ingested datasets: extent, coverage, gaps and a map."""

from collections.abc import Mapping

import dask
import numpy as np
import xarray as xr

from sunwind.core.calendars import calendar_of, days_of
from sunwind.core.geometry.places import Places, places_of
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.store.averages import area_mean
from sunwind.store.notes import warnings_of
from sunwind.store.tiles import tile_shape

HEAD = (
    "Dataset",
    "Variable",
    "Places",
    "From",
    "To",
    "Calendar",
    "Mean",
    "Missing",
    "Empty places",
    "Longest gap",
)


def datasets_section(stores: Mapping[str, xr.Dataset]) -> Section:
    section = Section("Datasets", f"{len(stores)} ingested, as daily means.")
    rows = []
    for name, store in stores.items():
        section.warnings += [f"{name}: {warning}" for warning in warnings_of(store)]
        data = store[store.attrs["variable"]]
        places, days = places_of(data), days_of(data["time"])
        mean, present = _mean_and_coverage(data, places)
        filled = np.isfinite(mean)
        coverage = present / max(filled.sum(), 1)
        units = figures.pretty(data.attrs.get("units", ""))
        rows.append(
            [
                name,
                str(data.name),
                " x ".join(map(str, places.shape)),
                *(str(data["time"][end].dt.strftime("%Y-%m-%d").item()) for end in (0, -1)),
                calendar_of(data["time"]),
                f"{number(area_mean(mean, places), 1)} {units}",
                f"{number(100 * (1 - coverage.mean()), 1)} %",
                f"{(~filled).sum():,}",
                f"{_longest_run(present == 0):,} d",
            ]
        )
        figure, (left, right) = figures.panels(2, height=2.4)
        figures.draw_maps([left], places, {f"Mean {data.name}": mean}, units)
        right.fill_between(
            days.year + days.fraction_of_year,
            100 * coverage,
            color=figures.colour(0),
            step="mid",
            linewidth=0,
        )
        right.set(title="Places with a value", xlabel="Year", ylabel="%", ylim=(0, 102))
        section.figure(f"{name}: {places.describe()}.", figures.picture(figure))
    pictures, section.blocks = section.blocks, []
    caption = (
        "Missing values are counted at places that have any. A gap is a run of days with no value anywhere."
    )
    section.table(caption, HEAD, rows)
    section.blocks += pictures
    return section


def _mean_and_coverage(data: xr.DataArray, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Each place's mean, and the number of places that have a value on each day."""
    others = [dim for dim in data.dims if dim not in ("time", *places.dims)]
    tiles = data.variable.chunk(dict(zip(places.dims, tile_shape(places.shape), strict=True)))
    count = tiles.notnull()
    total, days, present = dask.compute(
        tiles.sum(["time", *others], dtype=np.float64),
        count.sum(["time", *others]),
        count.sum(places.dims).mean(others),
    )
    with np.errstate(invalid="ignore"):
        return (total.values / days.values).ravel(), present.values


def _longest_run(empty: np.ndarray) -> int:
    changes = np.flatnonzero(np.diff(np.concatenate([[0], empty, [0]])))
    return int(np.max(changes[1::2] - changes[::2], initial=0))
