"""SAM's wind resource files: five lines of header, then a row a step from 1 January, without stamps."""

import calendar
import re
from pathlib import Path

import numpy as np
import pandas as pd

from sunwind.inputs.ingest.formats import resaved, typical_year
from sunwind.inputs.ingest.formats.site_file import HOUR, Column, SiteFile, given_zone
from sunwind.inputs.ingest.piece import DAY
from sunwind.inputs.keys.dataset import OneVariable

_NAME = r'[ "]*(?:temp(?:erature)?|pres(?:sure)?|speed|velocity|dir(?:ection)?)[ "]*'
# The names, a line of units and a line of heights.
SIGNATURE = re.compile(
    rf'(?im)^{_NAME}({resaved.SEPARATOR})(?:{_NAME}\1)*{_NAME}[,;\t|]*\n[\s",;|]*[^\d\s",;|].*\n[\s",;|]*\d'
)
NO_ZONE = "An .srw file names no time zone, and is read as UTC. If its hours are local, set `time_zone`."
NO_LEAP_DAY = "The .srw file has 365 days in a leap year. As in SAM, 29 February is taken to be left out."


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    match = next(SIGNATURE.finditer(text))
    above = [resaved.trimmed(row) for row in resaved.rows_of(text[: match.start()], match[1])]
    about = next((row for row in above[-2:] if len(row) >= 7), None)
    if about is None:
        raise ValueError("it lacks the first line, with the year, latitude and longitude")
    names, units, heights, *rows = resaved.rows_of(text[match.start() :], match[1])
    names = resaved.trimmed(names)
    columns = {}
    for name, unit, cell in zip(names, units[: len(names)], heights[: len(names)], strict=True):
        height = resaved.number(cell)
        is_speed = name.lower() in ("speed", "velocity")
        is_temperature = name.lower().startswith("temp")
        label = f"{name} {height:g} m"
        if label in columns:
            raise ValueError(f"it has {label} twice")
        if is_speed:
            columns[label] = Column("sfcWind", unit, height)
        else:
            columns[label] = Column(None, "degC" if is_temperature and unit == "C" else unit)
    table = pd.DataFrame(resaved.body(rows, len(names)), columns=list(columns)).replace("", np.nan)

    year = _stated(re.sub(r"(?<=^\d)\D(?=\d{3}$)", "", about[4]))  # a sheet may write 2,013
    lat, lon = map(_stated, about[5:7])
    typical = year is None or not 1800 < year < 2500
    year = typical_year.YEAR if typical or year is None else int(year)
    step = _step(len(table), about)
    since = step * np.arange(len(table))
    zone = given_zone(spec)
    notes = [NO_ZONE] if zone is None else []
    if calendar.isleap(year) and len(table) * step == 365 * DAY:
        since += DAY * (since >= 59 * DAY)
        notes.append(NO_LEAP_DAY)
    starts = np.datetime64(f"{year}-01-01", "s").astype(np.int64) + since
    site = about[0] if about[0].isdigit() and int(about[0]) else None
    return SiteFile(table, columns, starts, step, site, lat, lon, zone or 0, typical, tuple(notes))


def _stated(cell: str) -> float | None:
    """SAM's own files have 'lat??' and the like."""
    try:
        return resaved.number(cell)
    except ValueError:
        return None


def _step(rows: int, about: list[str]) -> int:
    """Rows have no stamps, so a lost one would shift all that follow: their count must be right."""
    hours, promised = (_stated(cell) for cell in [*about, "", "", ""][8:10])
    for year in (8760, 8784):
        if rows % year == 0 and HOUR % (rows // year) == 0:
            return HOUR // (rows // year)
    if rows != promised or not hours or not 0 < hours <= 24:
        raise ValueError(f"its {rows:,} rows are neither a whole year nor what its first line promises")
    return 60 * round(60 * hours)
