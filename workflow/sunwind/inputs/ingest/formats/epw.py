"""EnergyPlus weather files. Hour 1 is the first of the day, in local standard time."""

import re
from pathlib import Path

from sunwind.inputs.ingest.formats import resaved, typical_year
from sunwind.inputs.ingest.formats.site_file import HOUR, Column, SiteFile, seconds
from sunwind.inputs.keys.dataset import OneVariable

SIGNATURE = re.compile(
    rf'(?ims)^[ "]*LOCATION[ "]*({resaved.SEPARATOR})[^\n]*\d[^\n]*\n.*?^[ "]*DATA PERIODS'
)
COLUMNS = {
    "ghi": Column("rsds", "W m-2", missing=9999),
    "ghi_infrared": Column("rlds", "W m-2", missing=9999),
    "wind_speed": Column("sfcWind", "m s-1", height=10, missing=999),
    "temp_air": Column("tas", "degC", missing=99.9),
    "dni": Column(None, "W m-2", missing=9999),
    "dhi": Column(None, "W m-2", missing=9999),
    "temp_dew": Column(None, "degC", missing=99.9),
    "relative_humidity": Column(None, "%", missing=999),
    "atmospheric_pressure": Column(None, "Pa", missing=999999),
}
WIDTHS = range(22, 36)  # from the wind speed to the last column; older files end early
TYPICAL_SOURCES = re.compile(r"(?i)\b(TMY|IWEC|CWEC|CSWD|CTZ|RMY|SWERA|IGDG|ISHRAE|TRY\b|MN\d|Meteonorm)")
UNSURE = (
    "EPW files mostly hold a typical year and no real record. These dates follow each other, and are kept: "
    "check that they are real before you rest a P90 or a day-by-day comparison on them."
)


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_epw

    match = next(SIGNATURE.finditer(text))
    rows = resaved.rows_of(text[match.start() :], match[1])
    last = next(n for n, row in enumerate(rows) if row[0].upper().startswith("DATA PERIODS"))
    location = resaved.trimmed(rows[0])
    lat, lon, zone, _ = map(resaved.number, location[max(len(location) - 4, 6) :])
    data = resaved.body(rows[last + 1 :], min(len(rows[last + 1]), WIDTHS[-1]))
    if len(data[0]) not in WIDTHS:
        raise ValueError(f"its rows have only {len(data[0])} cells")
    data = [[*(cell.removesuffix(".0") for cell in row[:4]), *row[4:]] for row in data]
    # Made-up years such as 0 or 1 mark a typical year, and are no dates to pandas.
    undated = any(int(row[0]) < 1800 for row in data)
    head = [["LOCATION", *"-----", "0", "0", "0", "0"], *[["-"] * WIDTHS[-1]] * 7]
    table, _ = read_epw(resaved.stream(head + data), coerce_year=2000 if undated else None)

    per_hour = int(rows[last][2])
    step = HOUR // per_hour
    starts = seconds(table.index)
    if per_hour > 1:  # pvlib leaves the minutes out, and writers disagree on them
        if (table.groupby(level=0).size() != per_hour).any():
            raise ValueError(f"not every hour has the {per_hour} rows that DATA PERIODS promises")
        starts = starts + step * table.groupby(level=0).cumcount().to_numpy()
    comments = " ".join(cell for row in rows[:last] if row[0].upper().startswith("COMMENTS") for cell in row)
    if location[4] == "ECMWF/ERA" or "Irradiance Time Offset" in comments:
        zone = 0  # PVGIS names the site's zone, but writes UTC
    is_year = len(starts) * step in (8760 * HOUR, 8784 * HOUR)
    labelled = is_year and bool(TYPICAL_SOURCES.search(location[4]))
    typical = undated or labelled or typical_year.is_spliced(starts)
    station = location[5] if re.fullmatch(r"\d+", location[5]) and location[5].strip("09") else None
    notes = () if typical else (UNSURE,)
    return SiteFile(table, COLUMNS, starts, step, station, lat, lon, zone, typical, notes)
