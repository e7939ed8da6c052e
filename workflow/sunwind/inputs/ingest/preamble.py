"""What the lines above a table say of its place, its clock and the height of its wind."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sunwind.inputs.tables import words
from sunwind.inputs.tables.dialect import is_value, split
from sunwind.inputs.tables.heights import measured_heights
from sunwind.inputs.tables.numbers import BadCell, parse_numbers
from sunwind.inputs.tables.sites import SEXAGESIMAL, decimal_degrees
from sunwind.inputs.tables.stated import cells_above, remarks_on
from sunwind.inputs.tables.subjects import own_subjects, subjects_of
from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.text import fold

HOURS_IN = {"datatimezone": 1, "utcoffsetseconds": 1 / 3600}  # the WIND Toolkit, Open-Meteo
SENSOR_HEIGHT = re.compile(
    r"(?i)(?:(?P<label>(?:hub|measure\w*|measuring|sensor|instrument|anemometer)[ _-]height|messh\w+he|"
    r"height above (?:the )?ground(?: level)?)|(?:wind(?: speeds?)?|anemometer)(?: \(.*\))? (?:at|@))"
    r"\W*?(?:[(\[](?P<before>m|ft)[)\]]\W*?)?(?P<number>\d+(?:\.\d+|,\d\d?(?= ?m\b))?) ?(?P<after>[a-z]*)"
    r"(?=(?P<rest>.*?)(?:$|[,;\t]|\S*[:=]))"
)
HEMISPHERE = re.compile(r"(?i)(?<![a-z])(n|s|e|w|north|south|east|west)(?![a-z])")
SIDED_LABEL = re.compile(
    r"(?i)\W*(?P<name>lat|latitude|lon|long|longitude)[ _(\[°]+(?:deg(?:rees?)?[ _]?)?"
    r"(?P<side>n|s|e|w|north|south|east|west)[)\]]?"
)
OFFSET = r"(?P<sign>[-+\u2212]) ?(?P<hours>\d\d?(?:\.\d+)?)(?::?(?P<minutes>[0-5]\d))?(?!\d)"
NAMED_ZONE = re.compile(rf"(?i)(?<![a-z/])(?:utc|gmt) ?{OFFSET}")
STATED_ZONE = re.compile(
    r"(?i)(?<!site )(?<!local )(?<!station )\b(?:time[ _]?zone|time reference|utc[ _]offset|"
    rf"time(?:s| ?stamps?)? (?:are |is )?in)[\s:=,;\"(]*(?:(?:utc|gmt) ?)?{OFFSET}"
)
NINJA_HEIGHT = re.compile(r'"params":.*"height": "?(\d+(?:\.\d+)?)')


class Place(NamedTuple):
    site: str
    lat: float
    lon: float


def place_of(table: Table) -> Place | None:
    return _place(_facts(table))


def places_by_id(table: Table) -> dict[str, Place]:
    """From a list of places above the data, as Open-Meteo writes for several."""
    rows = [split(line, table.separator) for line in table.preamble if line.strip()]
    places = {}
    if rows and fold(rows[0][0]) in words.SITE:
        for row in rows[1:]:
            if place := _place(dict(zip(map(fold, rows[0]), row, strict=False))):
                places[row[0]] = place._replace(site=row[0])
    return places


def is_open_meteo(table: Table) -> bool:
    return {"utcoffsetseconds", "timezoneabbreviation"} <= _facts(table).keys()


def _place(facts: dict[str, str]) -> Place | None:
    lat, lon = _degrees(facts, words.LATITUDE, "NS"), _degrees(facts, words.LONGITUDE, "EW")
    if lat is None or lon is None or abs(lat) > 90 or not -180 <= lon <= 360:
        return None
    return Place(facts.get("siteid") or f"{lat:.10g}_{lon:.10g}", lat, lon)


def time_zone_of(table: Table) -> float | None:
    """Hours east of UTC."""
    facts = _facts(table)
    zones = (number * hours for key, hours in HOURS_IN.items() if (number := _number(facts, key)) is not None)
    # `3,600` seconds would be read as 3.6, which is no zone.
    return next((zone for zone in zones if abs(zone) <= 14 and round(4 * zone, 6).is_integer()), None)


def written_zone(table: Table) -> float | None:
    """Hours east of UTC, as in `Time (UTC-4)` or `Time zone: -4`. `table` has only the columns that say when."""
    found = [match for name in table.columns for match in NAMED_ZONE.finditer(name)]
    text = "\n".join(table.preamble)
    if not found:
        # A preamble that also speaks of plain UTC, or of summer time, may be giving only the site's zone.
        if re.search(r"(?i)\b(utc|gmt)\b(?! ?[-+\u2212] ?\d| offset)|daylight|summer time|\bdst\b", text):
            return None
        if found := list(STATED_ZONE.finditer(text)):
            found += NAMED_ZONE.finditer(text)
    zones = {
        (1 if match["sign"] == "+" else -1) * (float(match["hours"]) + int(match["minutes"] or 0) / 60)
        for match in found
    }
    zone = zones.pop() if len(zones) == 1 else None
    return zone if zone is not None and abs(zone) <= 14 and (4 * zone).is_integer() else None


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
        own = own_subjects("sfcWind", column)
        for match in (match for line in table.preamble for match in SENSOR_HEIGHT.finditer(line)):
            before = re.split(r"\d[^,;]*[,;]", match.string[: match.start()])[-1]
            subjects = subjects_of(before + match[0] + match["rest"]) - {"length"}
            units = match["after"] or match["before"] or ("m" if match["label"] else "")
            # What follows the number may make it an elevation.
            alone = measured_heights(match["number"] + units)
            if subjects & own or not subjects:
                heights.update(set(alone) & set(measured_heights(match["number"] + units + match["rest"])))
    return heights.pop() if len(heights) == 1 else None


def _facts(table: Table) -> dict[str, str]:
    """Each value under its folded label, which stands before it or above it. Labels with several are blank."""
    rows = [split(line, table.separator) for line in table.preamble]
    pairs: list[tuple[str, str]] = []
    labels: list[str] = []
    for row in rows:
        if not any(map(is_value, row)) and not any(re.search(r"[:=]|\d ?[NSEW]$", cell) for cell in row):
            labels = row
        elif len(row) == len(labels) and is_value(row[0]):
            for n, (label, after) in enumerate(zip(labels, [*labels[1:], ""], strict=True)):
                goes_on = re.fullmatch(r"|ns|ew|.*hem.*", fold(after))
                pairs.append((label, _with_hemisphere(row[n : n + 2]) if goes_on else row[n]))
        else:
            cells = [part.strip() for cell in row for part in _parts(cell)]
            pairs += [(label, _with_hemisphere(cells[n + 1 : n + 5])) for n, label in enumerate(cells[:-1])]
    facts: dict[str, str] = {}
    for label, value in pairs:
        if sided := SIDED_LABEL.fullmatch(label):
            label, value = sided["name"], f"{value} {sided['side']}"
        facts[fold(label)] = value if facts.get(fold(label), value) == value else ""
    return facts


def _parts(cell: str) -> list[str]:
    """Labels and values. A colon between digits belongs to a time or an angle."""
    if cell.count("=") > 1:
        return [part for pair in re.findall(r"([\w-]+) ?= ?(\S+(?: [NSEW]\b)?)", cell) for part in pair]
    return re.split(r"=|(?<!\d):|:(?!\d)", cell.rstrip(":="))


def _with_hemisphere(cells: list[str]) -> str:
    """The first cell, with those after it if they go on with an angle, as in `33.9,S` or `33,54,S`."""
    text = " ".join(cells)
    angle = re.match(r"(?i)(\d+ ){0,2}[\d.,:°]+ (n|s|e|w|north|south|east|west)(?= |$)|[nsew] [\d.,]+", text)
    return angle[0] if angle and len(angle[0]) > len(cells[0]) else cells[0]


def _degrees(facts: dict[str, str], labels: tuple[str, ...], sides: str) -> float | None:
    """`sides` are the letters of the two hemispheres, the positive one first."""
    for text in filter(None, map(facts.get, labels)):
        letters = {word[0].upper() for word in HEMISPHERE.findall(text)}
        size = HEMISPHERE.sub("", text).strip()
        if parts := re.fullmatch(r"(-?\d+)[: ](\d\d?)(?:[: ](\d\d?))?([.,]\d+)?", size):
            fraction = parts[4] or ""
            size = f"{parts[1]}°{parts[2]}" + (f"'{parts[3]}{fraction}''" if parts[3] else f"{fraction}'")
        angle = SEXAGESIMAL.fullmatch(size.replace(",", "."))
        number = decimal_degrees(angle) if angle else _number({"size": size}, "size")
        if number is not None and np.isfinite(number) and len(letters) < 2 and letters <= set(sides):
            return -abs(number) if sides[1] in letters else number
    return None


def _number(facts: dict[str, str], *labels: str) -> float | None:
    for text in filter(None, map(facts.get, labels)):
        with suppress(BadCell):
            if np.isfinite(number := parse_numbers(np.array([text], dtype=object), None, small=True)[0]):
                return float(number)
    return None
