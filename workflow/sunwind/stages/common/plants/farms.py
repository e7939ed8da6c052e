"""Reads a table of farms, and finds the weather of each."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import reach_of
from sunwind.core.geometry.places import Places, cartesian, places_of, sites
from sunwind.core.keys import suggest
from sunwind.inputs.tables import words
from sunwind.inputs.tables.reading import read_table
from sunwind.inputs.tables.sites import coordinates
from sunwind.inputs.tables.table import Table

PLACE = ("place", "site", "site id", "station", *words.SITE, *words.NAME)

FarmColumns = Mapping[str, tuple[str, ...]]  # the spellings of each column, by its own name


def farm_columns(names: tuple[str, ...], **own: tuple[str, ...]) -> FarmColumns:
    """The columns of a stage's table: the farm's name with further spellings in `names`, its position, and `own`."""
    farm = ("farm", "farm name", *names, "project", *words.NAME, "id")
    return {"farm": farm, "place": PLACE, "lat": words.LATITUDE, "lon": words.LONGITUDE, **own}


def nearest(places: Places, among: Places) -> tuple[np.ndarray, np.ndarray]:
    """The distance in km from each place to the nearest of `among`, and that one's cell."""
    return KDTree(cartesian(among.lat, among.lon)).query(cartesian(places.lat, places.lon))


def read_farms_table(path: str, columns: FarmColumns) -> Table:
    """Read the rows of farms, without a last row that only sums them up, and without notes under them."""
    names = (*columns, *(name for spellings in columns.values() for name in spellings))
    table = read_table(path, list_of=names)
    cells = np.array([table.text(column) for column in table.columns]).T
    located = [table.text(column) for column in (table.find(*PLACE), table.find(*words.LATITUDE)) if column]
    keep = np.ones(len(cells), dtype=bool)
    for row in range(len(cells) - 1, 0, -1):
        filled = [cell for cell in cells[row] if cell]
        total = re.fullmatch(r"(?i)(grand )?(totals?|sum):?", filled[0])
        note = len(filled) == 1 < len(table.columns) and words.SUMMARY.match(filled[0])
        if not (total or note) or any(texts[row] not in ("", filled[0]) for texts in located):
            break
        keep[row] = False
    return _rows(table, keep)


def _rows(table: Table, keep: np.ndarray) -> Table:
    return table.where(np.split(keep, np.cumsum([batch.rows for batch in table.batches])[:-1]))


def unused_columns(table: Table, columns: FarmColumns) -> tuple[str, ...]:
    """Warn of unused columns, as a misspelt one would else give way to the task's key unnoticed."""
    used = {table.find(*names) for names in columns.values()}
    if not (others := [f"'{name}'" for name in table.columns if name and name not in used]):
        return ()
    *first, last = columns
    return (
        f"{table.source} has columns that are not used: {', '.join(others[:10])}. "
        f"Those that count are {', '.join(first)} and {last}.",
    )


def locate(table: Table, columns: FarmColumns, weather: Places, called: str) -> tuple[Places, np.ndarray]:
    """The farms as sites, and each one's cell of the weather. Messages know the weather as `called`, such as "wind"."""
    place = table.find(*PLACE)
    if table.find(*words.LATITUDE) and any(table.text(table.column(*words.LATITUDE))):
        placed = table.text(table.column(*words.LATITUDE)) != ""
    else:
        placed = np.zeros(len(table), dtype=bool)
    cells = np.zeros(len(table), dtype=int)
    lat = np.zeros(len(table))
    lon = np.zeros(len(table))
    if placed.any():
        part = _rows(table, placed)
        lat[placed], lon[placed] = coordinates(part)
        distance, cells[placed] = nearest(sites(np.flatnonzero(placed), lat[placed], lon[placed]), weather)
        if (far := distance > reach_of(weather)).any():
            raise part.error(
                int(far.argmax()),
                part.column(*words.LATITUDE),
                f"puts a farm {distance[far][0]:,.0f} km from the nearest {called}, which has {weather.describe()}. "
                f"Mend `lat` and `lon`, remove the farm, or regrid the {called} to it.",
            )
    if not placed.all():
        if "site" not in weather.coords:
            raise InputError(
                f"the {called} is on a grid, so each farm of {table.source} needs `lat` and `lon`. Add them."
            )
        ids = {str(site): cell for cell, site in enumerate(weather.coords["site"].values)}
        column = place or table.column("place")
        for row, site in zip(np.flatnonzero(~placed), table.text(column)[~placed], strict=True):
            if site not in ids:
                raise table.error(
                    int(row), column, f"is no site of the {called}. {suggest(site, ids, 'sites')}"
                )
            cells[row] = ids[site]
            lat[row] = weather.lat[ids[site]]
            lon[row] = weather.lon[ids[site]]
    label = table.find(*columns["farm"]) or place
    names = table.text(label) if label else [""] * len(table)
    return sites(_distinct(list(names)), lat, lon), cells


def _distinct(names: list[str]) -> list[str]:
    """Number the names that repeat, as a farm may have a row for each type of turbine."""
    taken: Counter[str] = Counter()
    for row, given in enumerate(names):
        name = given = given or f"farm {row + 1}"
        while taken[name]:
            taken[given] += 1
            name = f"{given} ({taken[given]})"
        taken[name] = 1
        names[row] = name
    return names


def weather_coordinates(prefix: str, weather: Places, cells: np.ndarray) -> dict[str, xr.Variable]:
    """Where each farm's weather lies, as coordinates of a fit."""
    columns = {f"{prefix}_lat": weather.lat, f"{prefix}_lon": weather.lon}
    if "site" in weather.coords:
        columns[f"{prefix}_site"] = np.array(
            [str(site) for site in weather.coords["site"].values], dtype=object
        )
    return {name: xr.Variable("site", values[cells]) for name, values in columns.items()}


def weather_places(prefix: str, fit: xr.Dataset) -> Places:
    """The places whose weather a fit needs: those of `weather_coordinates`, or without farms its own."""
    if f"{prefix}_lat" not in fit:
        return places_of(fit)
    ids = fit[f"{prefix}_site" if f"{prefix}_site" in fit else "site"].values
    return sites(ids, fit[f"{prefix}_lat"].values, fit[f"{prefix}_lon"].values)
