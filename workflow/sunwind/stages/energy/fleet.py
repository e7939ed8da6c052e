"""Where turbines stand: alike at every place of the wind, or farm by farm."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, cartesian
from sunwind.core.units import FOOT, METRES_A_KM
from sunwind.inputs.tables.table import Table
from sunwind.stages.common.plants.farms import farm_columns, locate, read_farms_table, unused_columns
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
COLUMNS = farm_columns(
    ("wind farm",), turbine=TURBINE, hub_height=HUB_HEIGHT, count=COUNT, elevation=ELEVATION
)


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
    notes = unused_columns(table, COLUMNS)
    if not count and not table.find(*COUNT):
        count = 1
        notes += (f"{table.source} has no column 'count', so each farm has 1 turbine. Add one.",)
    counts = _numbers(table, COUNT, count, 1, 1e6)
    places, cells = locate(table, COLUMNS, wind, "wind")
    return Fleet(places, cells, types, heights, counts, _elevations(table, elevation), notes)


def farms_table(path: str) -> Table:
    return read_farms_table(path, COLUMNS)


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
