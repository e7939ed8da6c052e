"""The CAMS radiation service and McClear: sums over the interval that each row names."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from sunwind.core.errors import InputError
from sunwind.inputs.ingest.formats import resaved
from sunwind.inputs.ingest.formats.site_file import HOUR, Column, SiteFile, seconds
from sunwind.inputs.ingest.piece import DAY
from sunwind.inputs.keys.dataset import OneVariable

NAMES = re.compile(rf'(?m)^[ "]*# ?Observation period[ "]*({resaved.SEPARATOR})')
SIGNATURE = re.compile(rf"(?s:Latitude \(positive North.*?){NAMES.pattern[4:]}", re.MULTILINE)
SUMS = re.compile(r"TOA|.*\b(GHI|BHI|DHI|BNI)\b.*")
SOLAR_TIME = "CAMS's stamps are in true solar time here. They are moved to UTC by the site's longitude."
SOLAR_DAYS = "CAMS's days are in true solar time here, and are kept so."
CLOUDLESS = "The radiation is that of a sky without clouds."


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_cams

    match = next(NAMES.finditer(text))
    preamble = text[: match.start()]
    names, *rows = resaved.rows_of(text[match.start() :], match[1])
    names = ["# Observation period", *resaved.trimmed(names)[1:]]
    data = resaved.body([row for row in rows if not row[0].startswith("#")], len(names))
    # Sums are kept as they are, so the period that pvlib wants to be told has no effect.
    head = [["# Summarization (integration) period: 0 year 0 month 0 day 1 h 0 min 0 s"], names]
    table, _ = read_cams(resaved.stream(head + data, ";"), integrated=True, map_variables=False)
    starts = seconds(table.index)
    ends = seconds(pd.Index(pd.to_datetime(table.pop("Observation period").str.split("/").str[1], utc=True)))
    if (ends - starts).min() > DAY:
        raise InputError(
            "CAMS gives monthly or yearly sums, which cannot give days. Ask it for a shorter step."
        )
    if len(steps := np.unique(ends - starts)) > 1 or steps[0] <= 0:
        raise ValueError("its periods differ in length")
    step = int(steps[0])

    lat, lon = (_degrees(preamble, axis) for axis in ("Latitude", "Longitude"))
    stated = re.search(r'uom:\s*"*([^"\[\n]+)', preamble)
    units = stated[1].strip() if stated else "Wh m-2"
    columns = {
        name: Column("rsds" if name == "GHI" else None, units, note=CLOUDLESS if "Clear" in name else None)
        for name in names
        if SUMS.fullmatch(name)
    }
    zone = 0.0
    notes: tuple[str, ...] = ()
    if re.search(r"(?i)Time reference.*(solar|TST)", preamble):
        zone = 0 if step == DAY else round(lon / 15 * HOUR / step) * step / HOUR
        notes = (SOLAR_DAYS if step == DAY else SOLAR_TIME,)
    return SiteFile(table, columns, starts, step, None, lat, lon, zone, notes=notes)


def _degrees(preamble: str, axis: str) -> float:
    match = re.search(rf'{axis} \(positive[^:\n]*:[ \t"]*([-\u2212]?\d+([.,]\d+)?)', preamble)
    if not match:
        raise ValueError(f"it gives no {axis.lower()}")
    return resaved.number(match[1])
