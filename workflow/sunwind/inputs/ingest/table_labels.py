"""The units and the height that a site table gives to the columns that are read."""

import re

from sunwind.core.errors import InputError
from sunwind.core.variables import VARIABLES
from sunwind.inputs.ingest import preamble, table_cells
from sunwind.inputs.ingest.fields import STANDARD_HEIGHT
from sunwind.inputs.ingest.piece import listed
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables import words
from sunwind.inputs.tables.heights import HIGHEST_SENSOR_NUMBER, heights_in, measured_heights
from sunwind.inputs.tables.stated import meaning, stated_units
from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.text import bare

KNMI_UNITS = {"Q": "J cm-2"} | dict.fromkeys(("FG", "FH", "FF", "FHVEC", "FHX", "FHN", "FXX"), "0.1 m s-1")
KNMI_UNITS |= dict.fromkeys(("PG", "P", "PX", "PN"), "0.1 hPa") | dict.fromkeys(
    ("T", "TG", "TN", "TX"), "0.1 degC"
)
SENSOR_HEIGHT = re.compile(r"(sensor|measurement|anemometer)height(m|ft)?|heightagl(m|ft)?")
LCD_WIND = re.compile(r"(Hourly|DailyAverage)WindSpeed")


def is_knmi(table: Table) -> bool:
    return bool(table.find("STN") and table.find("YYYYMMDD"))


def units_of(
    spec: OneVariable, table: Table, columns: list[str], wide: bool, notes: list[str]
) -> dict[str, str | None]:
    """For each column. Those that cannot be converted are passed on, to be refused unless `units` is set."""
    stated = {column: _units(spec, table, column, wide) for column in columns}
    known = [units for units in stated.values() if units and meaning(units, spec.variable)]
    if spec.units is None and isinstance(spec.field, dict):
        if len({meaning(units, spec.variable) for units in stated.values() if units}) > 1:
            each = listed([f"{column} in '{units}'" for column, units in stated.items() if units])
            raise InputError(f"{table.source} has {each}. Give `field` columns in the same units.")
        return dict.fromkeys(stated, next(filter(None, stated.values()), None))
    if spec.units and spec.variable in VARIABLES and (given := meaning(spec.units, spec.variable)):
        # Fluxes are left alone: `units` often adds the time that a total lacks.
        for units in known if spec.variable in ("sfcWind", "psl") else ():
            if meaning(units, spec.variable) != given:
                notes.append(f"{table.source} says '{units}', but is read in `units` '{spec.units}'.")
    return stated


def _units(spec: OneVariable, table: Table, column: str, wide: bool) -> str | None:
    if is_knmi(table):
        return KNMI_UNITS.get(column.upper())
    if table_cells.is_isd(table, column):
        return table_cells.ISD_UNITS[column.upper()]
    if column == "WDSP" and "WDSP_ATTRIBUTES" in table.positions:  # NOAA's GSOD
        return "knots"
    if spec.units is None and LCD_WIND.fullmatch(column) and "REPORT_TYPE" in table.positions:
        raise InputError(
            f"{table.source} is from NOAA's LCD, whose winds are in mph in version 1 and in m/s in version 2. "
            "Set `units`."
        )
    return stated_units(table, column, spec.variable, is_id=wide)


def height_of(
    spec: OneVariable, table: Table, columns: list[str], wide: bool, notes: list[str]
) -> float | None:
    """Of a wind whose field has none: from a column of heights, the names of the sites' columns, or the preamble."""
    if spec.variable != "sfcWind":
        return None
    if isinstance(spec.field, dict):
        for name, height in spec.field.items():
            if (named := heights_in(name, table.columns)) and abs(named[0] - height) > 0.5:
                notes.append(
                    f"'{name}' names {named[0]:g} m, but is recorded at the {height:g} m of `field`."
                )
        return None
    for name in columns if spec.height is None and not wide else ():
        guess = [] if measured_heights(name) else heights_in(name, table.columns)
        if guess and STANDARD_HEIGHT != guess[0] <= HIGHEST_SENSOR_NUMBER:
            notes.append(
                f"'{name}' is taken for a wind at {guess[0]:g} m. Set `height` to confirm or correct that."
            )
    if not wide:
        return _in_a_column(spec, table) or preamble.height_of(table, columns[0])
    each = [measured_heights(column) for column in columns]
    named = sorted({heights[0] if heights else STANDARD_HEIGHT for heights in each}) if any(each) else []
    if len(named) > 1:
        if spec.height is None:
            raise InputError(
                f"the sites of {table.source} have their wind at {listed(named)} m, and a dataset has one height. "
                "Keep those of one height in `sites`, or set `height` to record all at that."
            )
        notes.append(f"Winds at {listed(named)} m are all recorded at `height` {spec.height:g} m, unchanged.")
        return None
    return named[0] if named else preamble.height_of(table, columns[0])


def _in_a_column(spec: OneVariable, table: Table) -> float | None:
    """A column called just `height` may be the station's elevation, unless rows are selected by it."""
    selected = set(map(table.column, spec.select))
    for column in table.columns:
        if SENSOR_HEIGHT.fullmatch(bare(column)) or (column in selected and bare(column) in words.HEIGHT):
            units = "ft" if re.search(r"(?i)(?<![a-z])(ft|feet)\b", column) else "m"
            texts = table.distinct_rows([column]).table.distinct(column)[1]
            heights = sorted({height for text in texts for height in measured_heights(f"{text} {units}")})
            if len(heights) > 1 and spec.height is None:
                raise InputError(
                    f"{table.source} has wind at {listed(heights)} m. Keep the rows of one height, as in "
                    f"`select: {{{column}: {texts[0]}}}`, or set `height` to record all at that."
                )
            return heights[0] if len(heights) == 1 else None
    return None
