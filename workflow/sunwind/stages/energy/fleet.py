"""Where turbines stand: alike at every place of the wind, or farm by farm."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, cartesian, sites
from sunwind.core.keys import suggest
from sunwind.core.units import FOOT, METRES_A_KM
from sunwind.inputs.tables import words
from sunwind.inputs.tables.reading import read_table
from sunwind.inputs.tables.sites import coordinates
from sunwind.inputs.tables.table import Table
from sunwind.stages.energy.spec import ELEVATIONS, HIGHEST_HUB, is_curve_file, unknown_turbine

TURBINE = ("turbine", "turbine type", "turbine model", "power curve", "model", "type")
HUB_HEIGHT = ("hub_height", "hub_height_m", "hub_height_ft", "hub_ht", "hub", "height")
COUNT = (
    "count",
    "turbines",
    "number of turbines",
    "no of turbines",
    "num_turbines",
    "n_turbines",
    "turbine count",
    "number",
    "n",
)
ELEVATION = ("elevation", "elevation_m", "elevation_ft")
FARM = ("farm", "farm name", "wind farm", "project", *words.NAME, "id")
PLACE = ("place", "site", "site id", "station", *words.SITE, *words.NAME)
COLUMNS = (FARM, PLACE, words.LATITUDE, words.LONGITUDE, TURBINE, HUB_HEIGHT, COUNT, ELEVATION)
SITE_REACH = 50.0  # km
CELL_REACH = 0.75  # of a grid's longest step: just beyond a cell's corner


class Fleet(NamedTuple):
    """Each array has one value for each of `places`."""

    places: Places
    cell: np.ndarray  # of the wind
    turbine: np.ndarray
    hub_height: np.ndarray
    turbines: np.ndarray
    elevation: np.ndarray  # NaN where it is not given
    notes: tuple[str, ...] = ()


def everywhere(wind: Places, turbine: str, hub_height: float, count: float, elevation: float | None) -> Fleet:
    alike = (
        np.full(wind.size, turbine, dtype=object),
        np.full(wind.size, hub_height),
        np.full(wind.size, count),
        np.full(wind.size, elevation, dtype=float),
    )
    return Fleet(wind, np.arange(wind.size), *alike)


def cell_areas(grid: Places) -> np.ndarray:
    """The area of each cell of a grid, in m2."""
    if len(grid.shape) < 2 or min(grid.shape) < 2:
        raise InputError(
            f"`spacing` needs a grid of 2 x 2 cells or more, not {grid.describe()}. Use `count`."
        )
    if grid.is_regular:
        step = np.outer(*(np.abs(np.gradient(np.unwrap(grid.axis(name), period=360))) for name in grid.dims))
        degree = np.linalg.norm(cartesian(grid.lat[0], grid.lon[0])) * METRES_A_KM * np.pi / 180
        return step.ravel() * np.cos(np.deg2rad(grid.lat)) * degree**2
    sides = np.gradient(METRES_A_KM * cartesian(grid.lat, grid.lon).reshape(*grid.shape, 3), axis=(0, 1))
    return np.linalg.norm(np.cross(*sides), axis=-1).ravel()


def nearest(places: Places, among: Places) -> tuple[np.ndarray, np.ndarray]:
    """The distance in km from each place to the nearest of `among`, and that one's cell."""
    return KDTree(cartesian(among.lat, among.lon)).query(cartesian(places.lat, places.lon))


def curve_files(farms: str) -> list[str]:
    """The curves that a farms table names. Whatever is wrong with it is left for `read_farms` to say."""
    try:
        table = farms_table(farms) if Path(farms).expanduser().is_file() else None
        names = set(table.text(column)) if table and (column := table.find(*TURBINE)) else set()
    except InputError:
        return []
    paths = (Path(name).expanduser() for name in names if is_curve_file(name))
    return sorted(str(path) for path in paths if path.is_file())


def read_farms(
    path: str,
    wind: Places,
    turbine: str | None,
    hub_height: float | None,
    count: int | None,
    elevation: float | None,
) -> Fleet:
    """Read a table of farms and place them in the wind. The last four arguments fill what it leaves out."""
    table = farms_table(path)
    column = table.find(*TURBINE) if turbine else table.column(*TURBINE)
    types = np.array(
        [name or turbine for name in table.text(column)] if column else [turbine] * len(table), object
    )
    for row, name in enumerate(table.text(column) if column else ()):
        if (name or not turbine) and (
            problem := unknown_turbine(name) if name else "is empty. Name a turbine."
        ):
            raise table.error(row, str(column), problem)
    heights = _numbers(table, HUB_HEIGHT, hub_height, 1, HIGHEST_HUB)
    notes = _unused(table)
    if not count and not table.find(*COUNT):
        count = 1
        notes += (f"{table.source} has no column 'count', so each farm has 1 turbine. Add one.",)
    counts = _numbers(table, COUNT, count, 1, 1e6)
    cells, lat, lon, place = _locate(table, wind)
    label = table.find(*FARM) or place
    names = table.text(label) if label else [""] * len(table)
    places = sites(_distinct(list(names)), lat, lon)
    return Fleet(places, cells, types, heights, counts, _elevations(table, elevation), notes)


def farms_table(path: str) -> Table:
    """Read the rows of farms, without a last row that only sums them up, and without notes under them."""
    names = ("farm", "place", "turbine", "hub_height", "count", *(name for kind in COLUMNS for name in kind))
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


def _unused(table: Table) -> tuple[str, ...]:
    """Warn of unused columns, as a misspelt one would else give way to the task's key unnoticed."""
    used = {table.find(*names) for names in COLUMNS}
    if not (others := [f"'{name}'" for name in table.columns if name and name not in used]):
        return ()
    return (
        f"{table.source} has columns that are not used: {', '.join(others[:10])}. "
        "Those that count are farm, place, lat, lon, turbine, hub_height, count and elevation.",
    )


def _numbers(
    table: Table, names: tuple[str, ...], default: float | None, low: float, high: float
) -> np.ndarray:
    column = table.find(*names) if default else table.column(*names)
    if column is None:
        return np.full(len(table), default)
    given = table.numbers(column, small=names == HUB_HEIGHT) * _metres(table, column)
    values = np.where(table.text(column) == "", default or np.nan, given)
    if (bad := ~((values >= low) & (values <= high))).any():
        raise table.error(int(bad.argmax()), column, f"is no number from {low:g} to {high:,.0f}. Mend it.")
    return values


def _elevations(table: Table, default: float | None) -> np.ndarray:
    filled = np.full(len(table), default, dtype=float)
    if (column := table.find(*ELEVATION)) is None:
        return filled
    given = table.numbers(column) * _metres(table, column)
    blank = table.text(column) == ""
    low, high = ELEVATIONS
    if (bad := ~blank & ~((given >= low) & (given <= high))).any():
        raise table.error(int(bad.argmax()), column, f"is no height from {low} to {high:,} m. Mend it.")
    return np.where(blank, filled, given)


def _metres(table: Table, column: str) -> float:
    """The metres in a unit of this column."""
    in_feet = re.search(r"(?i)(?<![a-z])(ft|feet)\b", f"{column} {table.units.get(column, '')}")
    return FOOT if in_feet else 1


def _locate(table: Table, wind: Places) -> tuple[np.ndarray, np.ndarray, np.ndarray, str | None]:
    """Each farm's cell of the wind, its latitude and longitude, and the column that names places."""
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
        distance, cells[placed] = nearest(sites(np.flatnonzero(placed), lat[placed], lon[placed]), wind)
        if (far := distance > _reach(wind)).any():
            raise part.error(
                int(far.argmax()),
                part.column(*words.LATITUDE),
                f"puts a farm {distance[far][0]:,.0f} km from the nearest wind, which has {wind.describe()}. "
                "Mend `lat` and `lon`, remove the farm, or regrid the wind to it.",
            )
    if not placed.all():
        if "site" not in wind.coords:
            raise InputError(
                f"the wind is on a grid, so each farm of {table.source} needs `lat` and `lon`. Add them."
            )
        ids = {str(site): cell for cell, site in enumerate(wind.coords["site"].values)}
        column = place or table.column("place")
        for row, site in zip(np.flatnonzero(~placed), table.text(column)[~placed], strict=True):
            if site not in ids:
                raise table.error(int(row), column, f"is no site of the wind. {suggest(site, ids, 'sites')}")
            cells[row] = ids[site]
            lat[row] = wind.lat[ids[site]]
            lon[row] = wind.lon[ids[site]]
    return cells, lat, lon, place


def _reach(wind: Places) -> float:
    if len(wind.shape) == 1 or wind.size == 1:
        return SITE_REACH
    xyz = cartesian(wind.lat, wind.lon).reshape(*wind.shape, 3)
    return CELL_REACH * max(np.linalg.norm(np.diff(xyz, axis=n), axis=-1).max(initial=0) for n in (0, 1))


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
