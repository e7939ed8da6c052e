"""Cells that are no plain numbers: calms, and the groups of NOAA's Integrated Surface Database (ISD)."""

import re
from collections.abc import Callable

from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.text import fold

CALM = frozenset(("calm", "calme", "calma", "calmo", "windstill", "windstille", "stille"))
ISD_GROUPS = {
    "WND": re.compile(r"\d{3},\w,(?P<kind>\w),(?P<value>\d{4}),(?P<quality>\w)"),
    "SLP": re.compile(r"(?P<value>\d{5}),(?P<quality>\w)"),
    "TMP": re.compile(r"(?P<value>[-+]\d{4}),(?P<quality>\w)"),
}
ISD_FIELDS = {"sfcWind": "WND", "psl": "SLP", "tas": "TMP"}
ISD_UNITS = {"WND": "0.1 m s-1", "SLP": "0.1 hPa", "TMP": "degC"}
ISD_ERRONEOUS = "37"


def is_isd(table: Table, column: str) -> bool:
    group = ISD_GROUPS.get(column.upper()) if column in table.positions else None
    return bool(group and any(group.fullmatch(cell.strip()) for cell in table.head(column, 100)))


def isd_column(table: Table, variable: str) -> str | None:
    names = (name for name in table.columns if name.upper() == ISD_FIELDS.get(variable))
    return next((name for name in names if is_isd(table, name)), None)


def decoder(table: Table, column: str, variable: str) -> Callable[[str], str] | None:
    """What turns a cell of the column into a plain number."""
    if is_isd(table, column):
        return lambda text: _from_isd(text, column.upper())
    return _calm_as_zero if variable == "sfcWind" else None


def _calm_as_zero(text: str) -> str:
    return "0" if text[:1].isalpha() and fold(text) in CALM else text


def _from_isd(text: str, column: str) -> str:
    if not (group := ISD_GROUPS[column].fullmatch(text)):
        return text
    if group["quality"] in ISD_ERRONEOUS:
        return ""
    if set(group["value"]) <= set("+9"):
        return "0" if group.groupdict().get("kind") == "C" else ""
    return f"{int(group['value']) / 10:.1f}" if column == "TMP" else group["value"]
