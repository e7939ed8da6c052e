"""Open-Meteo's CSV, which has a table for each time step that was asked for."""

import re
from contextlib import suppress

from sunwind.inputs.ingest.fields import NoSuchField, find_fields
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.text import bare

SIGNATURE = re.compile(r"(location_id,)?latitude,longitude,elevation,utc_offset_seconds,")
NEXT_TABLE = re.compile(r"(?<=\n\n)(?=(?:location_id,)?time,)")


def recognises(head: str) -> bool:
    return bool(SIGNATURE.match(head))


def one_table(spec: OneVariable, text: str, source: str) -> str:
    """The lines about the places, and the longest of the tables that hold the variable."""
    places, *tables = NEXT_TABLE.split(text)
    if len(tables) < 2:
        return text
    tables.sort(key=lambda table: -table.count("\n"))
    holding = (table for table in tables if _holds(spec, table.partition("\n")[0].split(","), source))
    return places + next(holding, tables[0])


def _holds(spec: OneVariable, columns: list[str], source: str) -> bool:
    if spec.field is not None:
        names = [spec.field] if isinstance(spec.field, str) else spec.field
        return set(map(bare, names)) <= set(map(bare, columns))
    with suppress(NoSuchField):
        return bool(find_fields(spec, dict.fromkeys(columns, ""), source))
    return False
