"""The five-minute files of NOAA's Climate Reference Network. Stamps end their step, in UTC."""

import re
from itertools import accumulate
from pathlib import Path

from sunwind.inputs.ingest.formats import resaved
from sunwind.inputs.ingest.formats.site_file import Column, SiteFile, seconds
from sunwind.inputs.keys.dataset import OneVariable

# 23 cells and no header. Under a row of names, it is a plain table.
SIGNATURE = re.compile(r"\A\s*\d{4,5}([ \t]+\d{8}[ \t]+\d{1,4}){2}([ \t]+\S+){18}[ \t]*\n")
COLUMNS = {
    "ghi": Column("rsds", "W m-2", flag="ghi_flag"),
    "wind_speed": Column("sfcWind", "m s-1", height=1.5, flag="wind_speed_flag"),
    "temp_air": Column("tas", "degC"),
}
STEP = 300  # s


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import crn, read_crn

    rows = resaved.body(resaved.words_of(text), len(crn.WIDTHS))
    if len({row[0] for row in rows}) > 1:
        raise ValueError("it holds several stations, which need a file each")
    ends = list(accumulate(crn.WIDTHS))
    table = read_crn(resaved.stream([resaved.aligned(row, ends)] for row in rows))
    lat, lon = (float(table[name].median()) for name in ("latitude", "longitude"))
    return SiteFile(table, COLUMNS, seconds(table.index) - STEP, STEP, rows[0][0], lat, lon)
