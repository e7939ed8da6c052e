"""The height above ground in a name such as `Spd80mN`, `u100` or `wind speed at 100m (m/s)`."""

import re
from collections.abc import Iterable

from sunwind.inputs.tables.text import LONGEST_NAME

FOOT = 0.3048  # m
# From here up, the number in a name such as U850 is a pressure.
LOWEST_PRESSURE = 250
HIGHEST_SENSOR_NUMBER = 32
SPEED = r"wind ?speeds?|w?spe?e?d|ws|wsp|wind|wnd|sfc ?wind|vel(ocity)?|ff|si|windgeschwindigkeit|wg|vv"
STATISTIC = r"avg|ave|av|average|mean|hor(iz(ontal)?)?"
BOOM = r"n|s|(?:[nsew]?[ns])?[ew]|north|south|east|west|[ab]"
MEASURED = re.compile(
    r"(?<![\d.])(?!0[.,]0*1 ?c?m)(?P<number>[1-9]\d{1,2}_\d(?=m)|\d+(?:[.,p]\d{1,2})?)[ _-]?"
    r"(?P<unit>(?i:met(?:er|re|ro)s?|mtrs?|mts|feet|foot|ft|cm|m))"
    # Not the start of a speed, of minutes or of another word, and not an elevation.
    r"(?! ?/ ?(?i:s|h)|[ ._]?s[\^*]*[-\u2212\u207b][1\u00b9]| per |"
    r"[ _]?\(?(?i:(a\.?m?|m)\.?s\.?l|above (mean )?sea))"
    rf"(?:(?<=m)(?=[A-Z])|(?=(?i:(?:{BOOM}|{STATISTIC}|{SPEED}|agl|aboveground|[uv])?(?![a-z]))))"
)
MINUTES = re.compile(r"(?<![\d.])(1|2|5|10|15)[ _]?(mn|MN)(?![A-Za-z])")
BEARING = r"ne[ _]0?45|e[ _]0?90|se[ _]135|s[ _]180|sw[ _]225"
# A sensor's number, a boom, a duration or units may stand before a height of two digits or more.
BETWEEN = (
    rf"(?:\d(?=[ _])|(?<![a-z])(?!{BEARING})(?:{BOOM}|top|10min|ms|mps|kmh|mph|kts?|knots)(?=[ _])|"
    r"(?<=[(\[])[a-z]{1,5}(?:/[a-z])?[)\]])(?=\D{1,6}\d\d)"
)
BARE = re.compile(
    rf"(?i)(?<![a-z])(?:{SPEED}|[uv]a?|[uv]wnd|[uv]grd|height|hub|hws|vitesse|(?P<sensor>anem(?:o|ometer)?))"
    rf"(?:[ _.@=(\[-]|at|{STATISTIC}|[hz](?=[ =]?\d)|{BETWEEN})*"
    r"(?P<number>\d{1,3}(?:\.\d\d?)?)(?![\d:%]|[.,/-]\d|"
    r"[ _-]?(?:min|mn|sec|h(?:r|our|z|pa)?(?![a-z])|day|mb|utc|[ap]m)|(?-i: s\b))"
    rf"(?-i:(?![a-z])|(?=(?i:{BOOM}|{STATISTIC})(?![a-z])))"
    rf"|^(?P<leading>\d{{2,3}})[ _]?(?:{SPEED}|[uv])(?![a-z])"
)


def measured_heights(text: str) -> list[float]:
    """In m, those that are written with their units."""
    heights = []
    for match in MEASURED.finditer(MINUTES.sub(" ", text)):
        unit = match["unit"].lower()
        factor = FOOT if unit[0] == "f" else 0.01 if unit == "cm" else 1
        heights.append(round(float(re.sub("[,p_]", ".", match["number"])) * factor, 4))
    return [height for height in dict.fromkeys(heights) if height > 0]


def heights_in(name: str, others: Iterable[str] = ()) -> list[float]:
    """In m. `others` are the names beside it, which show whether a bare number only counts the sensors."""
    name = name[:LONGEST_NAME].split("\t")[0]
    if heights := measured_heights(name):
        return heights
    if not (match := BARE.search(name) or BARE.search(spaced(name))):
        return []
    if name.upper() == "FF_10":  # DWD's 10-minute mean
        return []
    group = "number" if match["number"] else "leading"
    number = float(match[group])
    if number <= HIGHEST_SENSOR_NUMBER:
        if match["sensor"]:
            return []
        before, after = match.string[: match.start(group)], match.string[match.end(group) :]
        neighbours = {spaced(f"{before}{number + step:g}{after}") for step in (-1, 1)}
        if neighbours.intersection(map(spaced, others)):
            return []
    return [number] if 10 <= number < LOWEST_PRESSURE or match[group] == "2" else []


def without_heights(text: str) -> str:
    return MEASURED.sub(" ", text)


def spaced(name: str) -> str:
    """`WindSpeed_Avg` as `Wind Speed Avg`."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", name)
