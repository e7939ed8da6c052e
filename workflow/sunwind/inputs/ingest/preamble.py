"""What the lines above a table say of its place, its clock and the height of its wind."""

import re
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sunwind.inputs.tables import words
from sunwind.inputs.tables.dialect import is_value, split
from sunwind.inputs.tables.heights import measured_heights
from sunwind.inputs.tables.numbers import BadCell, parse_numbers
from sunwind.inputs.tables.stated import cells_above, remarks_on
from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.text import fold

HOURS_IN = {"datatimezone": 1, "utcoffsetseconds": 1 / 3600}  # the WIND Toolkit, Open-Meteo
SENSOR_HEIGHT = re.compile(
    r"(?i)(?:(?P<label>(?:hub|measure\w*|measuring|sensor|anemometer)[ _-]height|messh\w+he)|"
    r"wind(?: speeds?)?(?: \(.*\))? (?:at|@))"
    r"\W*?(?:[(\[](?P<before>m|ft)[)\]]\W*?)?(?P<number>\d+(?:\.\d+)?) ?(?P<after>[a-z]*)"
)
NINJA_HEIGHT = re.compile(r'"params":.*"height": "?(\d+(?:\.\d+)?)')


class Place(NamedTuple):
    site: str
    lat: float
    lon: float


def place_of(table: Table) -> Place | None:
    facts = _facts(table)
    lat, lon = _number(facts, *words.LATITUDE), _number(facts, *words.LONGITUDE)
    if lat is None or lon is None or abs(lat) > 90 or not -180 <= lon <= 360:
        return None
    return Place(facts.get("siteid") or f"{lat:.10g}_{lon:.10g}", lat, lon)


def time_zone_of(table: Table) -> float | None:
    """Hours east of UTC."""
    facts = _facts(table)
    zones = (number * hours for key, hours in HOURS_IN.items() if (number := _number(facts, key)) is not None)
    # `3,600` seconds would be read as 3.6, which is no zone.
    return next((zone for zone in zones if abs(zone) <= 14 and round(4 * zone, 6).is_integer()), None)


def height_of(table: Table, column: str) -> float | None:
    """In m, if the preamble gives one and no other."""
    remarks = (
        re.findall(r"(?i)(?:\bat|@|\bin|\bop)\W+(.{1,30})", text) for text in remarks_on(table, column)
    )
    heights = {height for texts in remarks for text in texts for height in measured_heights(text)}
    for label, cell in cells_above(table, column).items():
        heights.update(measured_heights(f"{cell} m" if fold(label) in words.HEIGHT else cell))
    if not heights:
        text = "\n".join(table.preamble)
        heights = set(map(float, NINJA_HEIGHT.findall(text)))
        for match in SENSOR_HEIGHT.finditer(text):
            units = match["after"] or match["before"] or ("m" if match["label"] else "")
            heights.update(measured_heights(match["number"] + units))
    return heights.pop() if len(heights) == 1 else None


def _facts(table: Table) -> dict[str, str]:
    """Each value under its folded label, which stands before it or above it. Labels with several are blank."""
    rows = [split(line, table.separator) for line in table.preamble]
    pairs: list[tuple[str, str]] = []
    labels: list[str] = []
    for row in rows:
        if not any(map(is_value, row)) and not any(":" in cell for cell in row):
            labels = row
        elif len(row) == len(labels) and is_value(row[0]):
            pairs += zip(labels, row, strict=True)
        else:
            cells = [part.strip() for cell in row for part in cell.rstrip(":").split(":")]
            pairs += pairwise(cells)
    facts: dict[str, str] = {}
    for label, value in pairs:
        facts[fold(label)] = value if facts.get(fold(label), value) == value else ""
    return facts


def _number(facts: dict[str, str], *labels: str) -> float | None:
    for text in filter(None, map(facts.get, labels)):
        with suppress(BadCell):
            if np.isfinite(number := parse_numbers(np.array([text], dtype=object), None, small=True)[0]):
                return float(number)
    return None
