"""NREL's TMY2: fixed columns, in which hour 1 is the first of the day, in local standard time."""

import re
from pathlib import Path

from sunwind.inputs.ingest.formats import resaved
from sunwind.inputs.ingest.formats.site_file import HOUR, Column, SiteFile, seconds
from sunwind.inputs.keys.dataset import OneVariable

SIGNATURE = re.compile(
    r"(?m)^ *(\d{1,6}) .{0,40}?\s([-+]?\d\d?) +([NS]) *(\d+) +(\d+) +([EW]) *(\d+) +(\d+) +-?\d+\s*\n(?= ?\d{20})"
)
COLUMNS = {
    "GHI": Column("rsds", "W m-2", missing=9999),
    "Wspd": Column("sfcWind", "0.1 m s-1", height=10, missing=999),
    "DryBulb": Column("tas", "degC", missing=999),
    "DNI": Column(None, "W m-2", missing=9999),
    "DHI": Column(None, "W m-2", missing=9999),
}
WIDTH = 141  # after the leading space


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_tmy2

    match = next(SIGNATURE.finditer(text))
    lines = [line.strip() for line in text[match.end() :].split("\n") if line.strip()]
    for n, line in enumerate(lines):
        if len(line) != WIDTH:
            raise ValueError(f"row {n + 1:,} of its data has {len(line)} characters instead of {WIDTH}")
    # pvlib splits the header at spaces, which a town's name may have.
    head = " ".join([match[1], "town", "state", *match.groups()[1:], "0"])
    with resaved.on_disk([head, *(" " + line for line in lines)], scratch) as path:
        table, about = read_tmy2(path)
    table["DryBulb"] /= 10
    lat, lon = (round(about[name], 4) for name in ("latitude", "longitude"))
    return SiteFile(table, COLUMNS, seconds(table.index), HOUR, match[1], lat, lon, about["TZ"], typical=True)
