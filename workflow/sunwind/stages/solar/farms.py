"""Reads what a table of solar farms says of each."""

import re

import numpy as np

from sunwind.inputs.tables.table import Table
from sunwind.stages.common.plants.farms import farm_columns, read_farms_table
from sunwind.stages.solar.spec import LIMITS, wanted_number

# DC spellings come first. AC ones are known only to be refused, or the task's key would stand in for them.
CAPACITY = (
    *("capacity_mwp", "capacity_mw_dc", "capacity_kwp", "capacity_kw_dc", "capacity_dc", "dc_capacity"),
    *("mwp", "mw_dc", "kwp", "kw_dc", "capacity_mw", "capacity_kw", "capacity", "mw", "kw"),
    *("capacity_mw_ac", "capacity_kw_ac", "capacity_ac", "ac_capacity", "mw_ac", "kw_ac"),
)
COLUMNS = farm_columns(
    ("solar farm", "plant", "park"),
    capacity_mw=CAPACITY,
    tracking=("tracking", "tracker", "mounting"),
    tilt=("tilt", "surface_tilt", "slope"),
    azimuth=("azimuth", "surface_azimuth", "orientation"),
    dc_ac_ratio=("dc_ac_ratio", "dc_ac", "ilr"),
    temperature_coefficient=("temperature_coefficient", "gamma_pdc"),
    albedo=("albedo",),
)
TRACKS = {"fixed": 0, "fixedtilt": 0, "singleaxis": 1, "1axis": 1, "oneaxis": 1}
MW_IN = {"": 1.0, "w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}


def farms_table(path: str) -> Table:
    return read_farms_table(path, COLUMNS)


def column_values(table: Table, key: str) -> np.ndarray:
    """Each farm's value of a key, with NaN where it has none. `tracking` is 1 for a single axis, and else 0."""
    if (column := table.find(*COLUMNS[key])) is None:
        return np.full(len(table), np.nan)
    texts = table.text(column)
    if key == "tracking":
        values = np.array([TRACKS.get(re.sub(r"[\W_]", "", text.lower()), np.nan) for text in texts], float)
        known, problem = np.isfinite(values), "is neither fixed nor single_axis. Mend it."
    else:
        values = table.numbers(column) * (_megawatts(table, column) if key == "capacity_mw" else 1)
        known, problem = (
            (values >= LIMITS[key][0]) & (values <= LIMITS[key][1]),
            f"is no {wanted_number(key)}",
        )
    if (bad := ~known & (texts != "")).any():
        raise table.error(int(bad.argmax()), column, problem)
    return values


def _megawatts(table: Table, column: str) -> float:
    """The MW of DC power in a unit of this column."""
    heading = f"{column} {table.units.get(column, '')}".lower()
    if re.search(r"(?<![a-z])([kmg]?w)?ac(?![a-z])|va\b", heading):
        raise table.error(0, column, "is an AC power. Give the modules' DC power, and `dc_ac_ratio`.")
    unit = re.search(r"(?<![a-z])([kmg]?w)(p|dc)?(?![a-z])", heading)
    return MW_IN[unit[1] if unit else ""]
