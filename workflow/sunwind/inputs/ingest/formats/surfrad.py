"""NOAA's SURFRAD, and SOLRAD, which has the same header and fewer columns. A file holds one day of UTC."""

import re
from itertools import accumulate
from pathlib import Path

import pandas as pd

from sunwind.inputs.ingest.formats import resaved
from sunwind.inputs.ingest.formats.site_file import Column, SiteFile, commonest_step, seconds
from sunwind.inputs.keys.dataset import OneVariable

SIGNATURE = re.compile(
    r"(?m)^(.*\S)\s*\n[ \t]*(-?\d+[.,]\d+)\s+(-?\d+[.,]\d+)\s+-?\d+\s+\S+\s+version\s+\d+\s*\n(?=\s*\d{4}\s)"
)
COLUMNS = {
    "ghi": Column("rsds", "W m-2", flag="ghi_flag"),
    "dw_ir": Column("rlds", "W m-2", flag="dw_ir_flag"),
    "dpir": Column("rlds", "W m-2", flag="dpir_flag"),
    "wind_speed": Column("sfcWind", "m s-1", height=10, flag="wind_speed_flag"),
    "temp_air": Column("tas", "degC", flag="temp_air_flag"),
    "dni": Column(None, "W m-2", flag="dni_flag"),
    "dhi": Column(None, "W m-2", flag="dhi_flag"),
}
HEADER = ("-", "0 0 0 0 version 1")
SOLRAD_WIDTH = 22
MADISON_WIDTH = 31  # SOLRAD's station with longwave
SURFRAD_WIDTH = 48


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_surfrad

    match = next(SIGNATURE.finditer(text))
    rows = resaved.words_of(text[match.end() :])
    if len(rows[0]) in (SOLRAD_WIDTH, MADISON_WIDTH):
        table = _solrad(resaved.body(rows), scratch)
    else:
        with resaved.on_disk([*HEADER, *map(" ".join, resaved.body(rows, SURFRAD_WIDTH))], scratch) as path:
            table, _ = read_surfrad(path)
    # Stamps end their minute. They are taken to start it, so that a day's file gives a whole day.
    starts = seconds(table.index)
    # All stations lie in the United States, and many files count longitude westward.
    lon = -abs(resaved.number(match[3]))
    return SiteFile(
        table, COLUMNS, starts, commonest_step(starts, 60), match[1].strip(), resaved.number(match[2]), lon
    )


def _solrad(rows: resaved.Rows, scratch: Path) -> pd.DataFrame:
    """pvlib expects Madison's columns if 'msn' is anywhere in the path, so every station is given them."""
    from pvlib.iotools import read_solrad, solrad

    lacks_longwave = len(rows[0]) == SOLRAD_WIDTH
    if lacks_longwave:
        rows = [[*row[:18], *"000000", *row[18:], *"000"] for row in rows]
    ends = list(accumulate(solrad.MADISON_WIDTHS))
    with resaved.on_disk([*HEADER, *(resaved.aligned(row, ends) for row in rows)], scratch, "msn") as path:
        table, _ = read_solrad(path)
    return table[list(solrad.HEADERS)] if lacks_longwave else table
