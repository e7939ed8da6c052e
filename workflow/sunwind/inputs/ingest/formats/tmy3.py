"""NREL's TMY3, in which SolarAnywhere also writes real years. Stamps end their step, in local standard time."""

import re
from pathlib import Path

import pandas as pd

from sunwind.inputs.ingest.formats import resaved, typical_year
from sunwind.inputs.ingest.formats.site_file import HOUR, Column, SiteFile, commonest_step, seconds
from sunwind.inputs.keys.dataset import OneVariable

DATE = "Date (MM/DD/YYYY)"
TIME = "Time (HH:MM)"
# Without the line of the station above the names, it is a plain table.
SIGNATURE = re.compile(
    rf'(?m)^[ "]*\d+[ "]*({resaved.SEPARATOR}).*\n[\s",;|]*{re.escape(DATE)}[ "]*\1[ "]*{re.escape(TIME)}'
)
COLUMNS = {
    "GHI (W/m^2)": Column("rsds", "W m-2", missing=-9900),
    "Wspd (m/s)": Column("sfcWind", "m s-1", height=10, missing=-9900),
    "Dry-bulb (C)": Column("tas", "degC", missing=-9900),
}


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_tmy3

    match = next(SIGNATURE.finditer(text))
    station, names, *rows = resaved.rows_of(text[match.start() :], match[1])
    names = resaved.trimmed(names)
    zone, lat, lon = map(resaved.number, station[3:6])
    data = resaved.body(rows, len(names))
    table, _ = read_tmy3(resaved.stream([["0"] * 7, names, *data]), map_variables=False)
    # pvlib's own index moves 29 February to 1 March.
    clock = table[TIME].str.extract(r"^(\d\d?):(\d\d)(?::00)?$").astype(int).to_numpy()
    ends = seconds(pd.Index(pd.to_datetime(table[DATE], format="%m/%d/%Y"))) + clock @ [HOUR, 60]
    step = commonest_step(ends, HOUR)
    starts = ends - step
    columns = {
        name: Column(None, units[1], missing=-9900)
        for name in names
        if (units := re.search(r"\((.*?)\)", name))
    }
    typical = typical_year.is_spliced(starts) or "typical" in " ".join(station[7:]).lower()
    site = station[0] if int(station[0]) else None
    return SiteFile(table, columns | COLUMNS, starts, step, site, lat, lon, zone, typical)
