"""Reads what a table of solar farms says of each."""

import re

import numpy as np

from sunwind.inputs.tables.table import Table
from sunwind.stages.common.plants.farms import farm_columns, read_farms_table
from sunwind.stages.solar.spec import LIMITS, wanted_number

# DC spellings come first. AC ones are known only to be refused, or the task's key would stand in for them.
CAPACITY = (
    *("capacity_mwp", "capacity_mw_dc", "capacity_kwp", "capacity_kw_dc", "capacity_dc", "dc_capacity"),
    *("mwp", "mw_dc", "kwp", "kw_dc", "capacity_mw", "capacity_kw", "capacity_gw", "capacity", "mw", "kw"),
    *("installed_capacity", "peak_power"),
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
TRACKS = {"fixed": 0, "fixedtilt": 0, "no": 0, "singleaxis": 1, "1axis": 1, "oneaxis": 1, "hsat": 1}
COMPASS = {point: 45 * n for n, point in enumerate(("n", "ne", "e", "se", "s", "sw", "w", "nw"))}
MW_IN = {"": 1.0, "w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}


def farms_table(path: str) -> Table:
    return read_farms_table(path, COLUMNS)


def column_values(table: Table, key: str) -> np.ndarray:
    """Each farm's value of a key, with NaN where it has none. `tracking` is 1 for a single axis, and else 0."""
    if (column := table.find(*COLUMNS[key])) is None:
        return np.full(len(table), np.nan)
    texts = table.text(column)
    if key == "tracking":
        words = (re.sub(r"[\W_]|track(er|ing)s?$", "", text.lower()) for text in texts)
        values = np.array([TRACKS.get(word, np.nan) for word in words], float)
        known, problem = np.isfinite(values), "is neither fixed nor single_axis. Mend it."
    else:
        values = table.numbers(column, decode=_bearing if key == "azimuth" else None)
        values = values * (_megawatts(table, column) if key == "capacity_mw" else _scale(table, column, key))
        known, problem = (
            (values >= LIMITS[key][0]) & (values <= LIMITS[key][1]),
            f"is no {wanted_number(key)}",
        )
    if (bad := ~known & (texts != "")).any():
        raise table.error(int(bad.argmax()), column, problem)
    return values


def unstated_unit(table: Table) -> tuple[str, ...]:
    """Warn of a capacity without a unit, as tables of roofs have it in kW."""
    if (column := table.find(*CAPACITY)) is None or _power_unit(table, column):
        return ()
    return (
        f"The column '{column}' of {table.source} is taken to be in MW. Head it `capacity_mw` or `capacity_kw`.",
    )


def _heading(table: Table, column: str) -> str:
    return f"{column} {table.units.get(column, '')}".lower()


def _bearing(text: str) -> str:
    """A point of the compass, such as SW or south-west, in degrees. Any other text stays."""
    letters = re.sub(r"(?<=[ns])(orth|outh)|(?<=[ew])(ast|est)|[\s-]", "", text.lower())
    return str(COMPASS.get(letters, text))


def _scale(table: Table, column: str, key: str) -> float:
    """What brings a column to the unit of its key."""
    heading = _heading(table, column)
    is_percent = "%" in heading or "percent" in heading
    if key in ("tilt", "azimuth") and (is_percent or re.search(r"\brad(ians?)?\b", heading)):
        raise table.error(0, column, "is not in degrees. Convert the column.")
    return 0.01 if is_percent else 1


def _power_unit(table: Table, column: str) -> str:
    """The unit that heads a capacity, such as kw, or nothing."""
    heading = re.sub(r"(?:(k)ilo|(m)ega|(g)iga)?[ -]?watts?", r" \1\2\3w ", _heading(table, column))
    if re.search(r"(?<![a-z])([kmg]?w)?ac(?![a-z])|va\b", heading):
        raise table.error(0, column, "is an AC power. Give the modules' DC power, and `dc_ac_ratio`.")
    unit = re.search(r"(?<![a-z])([kmg]?w)(p|c|dc|peak)?(?![a-z])", heading)
    return unit[1] if unit else ""


def _megawatts(table: Table, column: str) -> float:
    """The MW of DC power in a unit of this column."""
    return MW_IN[_power_unit(table, column)]
