"""BSRN's station-to-archive files: a month of minutes in UTC, stamped at their start."""

import re
from pathlib import Path

from sunwind.inputs.ingest.formats import resaved
from sunwind.inputs.ingest.formats.site_file import Column, SiteFile, commonest_step, seconds
from sunwind.inputs.keys.dataset import OneVariable

SIGNATURE = re.compile(r"(?m)^ *\*[UC]0001\s*\n\s*(\d+)\s+(\d+)\s+(\d{4})\s+(\d+)")
COLUMNS = {
    "ghi": Column("rsds", "W m-2"),
    "lwd": Column("rlds", "W m-2"),
    "temp_air": Column("tas", "degC"),
    "dni": Column(None, "W m-2"),
    "dhi": Column(None, "W m-2"),
}
# Where the cells end on the two lines of each minute.
ENDS = ((3, 8, 15, 21, 26, 31, 38, 44, 49, 54), (15, 21, 26, 31, 38, 44, 49, 54, 63, 69, 74))
POSITION = re.compile(r"(?m)^\s*(\d+[.,]\d+)\s+(\d+[.,]\d+)\s+-?\d+")


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_bsrn

    match = next(SIGNATURE.finditer(text))
    _, *parts = re.split(r"(?m)^ *\*[UC](\d{4}).*\n", text)
    records = dict(zip(parts[::2], parts[1::2], strict=True))
    if 2 * len(records) < len(parts):
        raise ValueError("it holds several months, which need a file each")
    position = POSITION.search(records.get("0004", ""))
    if not position or "0100" not in records:
        raise ValueError("it lacks the station's position, in record 0004, or the radiation, in record 0100")
    rows = resaved.words_of(records["0100"])
    pairs = zip(resaved.body(rows[::2], len(ENDS[0])), resaved.body(rows[1::2], len(ENDS[1])), strict=True)
    lines = [resaved.aligned(row, ends) for pair in pairs for row, ends in zip(pair, ENDS, strict=True)]
    # pvlib reads the station's description by column, and free text there can trip it.
    description = ["*U0004", "-", "  0  0", "-", "-" * 30, "-" * 30, "   0.000   0.000    0 -", "-"]
    head = ["*U0001", resaved.aligned(match.groups(), (3, 6, 11, 14)), *description, "*U0100"]
    table, _ = read_bsrn(resaved.stream([line] for line in head + lines))
    starts = seconds(table.index)
    # BSRN counts from the South Pole and from the date line.
    lat = round(resaved.number(position[1]) - 90, 3)
    lon = round(resaved.number(position[2]) - 180, 3)
    return SiteFile(table, COLUMNS, starts, commonest_step(starts, 60), match[1], lat, lon)
