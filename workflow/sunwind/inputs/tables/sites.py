"""Tables of places: an id, a latitude and a longitude a row."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sunwind.core.geometry.places import Places, sites
from sunwind.inputs.tables import words
from sunwind.inputs.tables.reading import read_table
from sunwind.inputs.tables.table import Table

SEXAGESIMAL = re.compile(
    r"(-?)([\d.]+) ?[°º]? ?(?:([\d.]+) ?['\u2032] ?)?(?:([\d.]+) ?(?:\"|''|\u2033) ?)?([NSEW]?)"
)


def read_sites(path: Path | str) -> Places:
    return sites_of(read_table(path))


def sites_of(table: Table) -> Places:
    """One place a row, in the table's order, with ids as written."""
    lat, lon = coordinates(table)
    column = id_column(table)
    ids = table.text(column)
    seen: set[str] = set()
    for row, site in enumerate(ids):
        if not site or site in seen:
            raise table.error(
                row, column, f"is {'given twice' if site else 'empty'}. Give each site its own id."
            )
        seen.add(site)
    return sites(list(ids), lat, lon)


def id_column(table: Table) -> str:
    """The first column will do, unless it is a coordinate."""
    first = table.columns[0]
    if first in (table.find(*words.LATITUDE), table.find(*words.LONGITUDE)):
        return table.column(*words.SITE, *words.NAME)
    found = table.find(*words.SITE)
    return first if found is None and first else found or table.find(*words.NAME) or first


def coordinates(table: Table) -> tuple[np.ndarray, np.ndarray]:
    return _degrees(table, words.LATITUDE, -90, 90), _degrees(table, words.LONGITUDE, -180, 360)


def _degrees(table: Table, names: Sequence[str], low: int, high: int) -> np.ndarray:
    column = table.column(*names)
    codes, texts = table.distinct(column)
    matches = [SEXAGESIMAL.fullmatch(text.replace(",", ".")) for text in texts]
    if all(matches) and any(re.search("[°ºNSEW]", text) for text in texts) and ".." not in "".join(texts):
        values = np.array([decimal_degrees(match) for match in matches if match])[codes]
    else:
        values = table.numbers(column, required=True, small=True)
    if (bad := ~((values >= low) & (values <= high))).any():
        raise table.error(int(bad.argmax()), column, f"is not in {low} to {high}. Give decimal degrees.")
    return values


def decimal_degrees(match: re.Match[str]) -> float:
    """From a match of SEXAGESIMAL."""
    if any(part.count(".") > 1 or part == "." for part in match.groups("")):
        return np.nan
    size = sum(float(match[2 + power] or 0) / 60**power for power in range(3))
    return -size if match[1] or match[5] in ("S", "W") else size
