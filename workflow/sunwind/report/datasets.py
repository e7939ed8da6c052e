"""The report's section on the ingested datasets: extent, coverage, gaps and a map."""

import itertools
import math
import uuid
from collections.abc import Mapping

import dask
import numpy as np
import xarray as xr

from sunwind.core.calendars import calendar_of, days_of
from sunwind.core.geometry.places import Places, places_of
from sunwind.core.kind import HOUR
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.store.averages import area_mean
from sunwind.store.hours import seconds_of
from sunwind.store.notes import warnings_of
from sunwind.store.reading import variables_of
from sunwind.store.tiles import cells_of, even_cuts, read_cells, tiles_of

MOST_TASKS = 64  # each returns a whole series of counts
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
    hourly = [name for name, store in stores.items() if store.attrs.get("step") == HOUR]
    steps = "hourly" if len(hourly) == len(stores) else "daily or hourly"
    section = Section("Datasets", f"{len(stores)} ingested, as {steps if hourly else 'daily'} means.")
    rows = []
    for name, store in stores.items():
        section.warnings += [f"{name}: {warning}" for warning in warnings_of(store)]
        rows += [
            _described(section, name, store[variable], name in hourly) for variable in variables_of(store)
        ]
    pictures, section.blocks = section.blocks, []
    caption = "Missing values are counted at places that have any. A gap is a time with no value anywhere."
    section.table(caption, HEAD, rows)
    section.blocks += pictures
    return section


def _described(section: Section, name: str, data: xr.DataArray, hourly: bool) -> list[str]:
    """Add one variable's figure to the section, and return its row of the table."""
    places, time = places_of(data), data["time"]
    mean, present = _mean_and_coverage(data, places)
    filled = np.isfinite(mean)
    coverage = present / max(filled.sum(), 1)
    units = figures.pretty(data.attrs.get("units", ""))
    if places.size > 1 or coverage.min() < 1:  # of one place without gaps, the table says all
        section.figure(f"{name}: {places.describe()}.", _picture(data, mean, coverage, units))
    return [
        name,
        f"{data.name}, hourly" if hourly else str(data.name),
        " x ".join(map(str, places.shape)),
        *(str(time[end].dt.strftime("%Y-%m-%d").item()) for end in (0, -1)),
        calendar_of(time),
        f"{number(area_mean(mean, places), 1)} {units}",
        f"{number(100 * (1 - coverage.mean()), 1)} %",
        f"{(~filled).sum():,}",
        f"{_longest_run(present == 0):,} {'h' if hourly else 'd'}",
    ]


def _picture(data: xr.DataArray, mean: np.ndarray, coverage: np.ndarray, units: str) -> str:
    """A map of the mean, and the share of the places that have a value through time."""
    places = places_of(data)
    time = data["time"]
    figure, (left, right) = figures.panels(2, height=2.4)
    figures.draw_maps([left], places, {f"Mean {data.name}": mean}, units)
    _, first, day = np.unique(seconds_of(time) // 86400, return_index=True, return_inverse=True)
    days = days_of(time[first])
    right.fill_between(
        days.year + days.fraction_of_year,
        100 * np.bincount(day, coverage) / np.bincount(day),
        color=figures.colour(0),
        step="mid",
        linewidth=0,
    )
    right.set(title="Places with a value", xlabel="Year", ylabel="%", ylim=(0, 102))
    return figures.picture(figure)


def _mean_and_coverage(data: xr.DataArray, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Each place's mean, and the number of places that have a value at each time."""
    others = [dim for dim in data.dims if dim not in ("time", *places.dims)]
    members = [data.isel(member=[n]) for n in range(data.sizes["member"])] if "member" in others else [data]
    tiles = tiles_of(even_cuts(places.shape, members[0].size // places.size))
    runs = np.array_split(np.arange(len(tiles)), min(len(tiles), MOST_TASKS))
    cells = [[cells_of(tiles[number], places.shape).ravel() for number in run] for run in runs]
    count = dask.delayed(lambda task: _sums(members, places, cells[task]), name=f"sums-{uuid.uuid4().hex}")
    found = dask.compute(*map(count, range(len(cells))))
    total, days = np.empty((2, places.size))
    for own, (sums, _) in zip(cells, found, strict=True):
        total[np.concatenate(own)], days[np.concatenate(own)] = sums
    present = np.sum([by_time for _, by_time in found], axis=0)
    with np.errstate(invalid="ignore"):
        return total / days, present / math.prod(data.sizes[dim] for dim in others)


def _sums(
    members: list[xr.DataArray], places: Places, tiles: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The sum and the count of values at each cell of these tiles, and their count at each time."""
    steps = members[0].sizes["time"]
    by_cell = [np.zeros((2, len(cells))) for cells in tiles]
    by_time = np.zeros(steps)
    for (cells, (total, count)), member in itertools.product(zip(tiles, by_cell, strict=True), members):
        values = read_cells(member, places, cells)
        values = np.moveaxis(values, [dim for dim in member.dims if dim not in places.dims].index("time"), -2)
        for layer in values.reshape(-1, steps, len(cells)):
            whole = layer.sum(axis=0, dtype=np.float64)
            if np.isnan(whole).any():
                present = ~np.isnan(layer)
                total += np.where(present, layer, 0).sum(axis=0, dtype=np.float64)
                count += present.sum(axis=0)
                by_time += present.sum(axis=1)
            else:  # a tile without gaps needs only the one pass
                total += whole
                count += steps
                by_time += len(cells)
    return np.hstack(by_cell), by_time


def _longest_run(empty: np.ndarray) -> int:
    changes = np.flatnonzero(np.diff(np.concatenate([[0], empty, [0]])))
    return int(np.max(changes[1::2] - changes[::2], initial=0))
