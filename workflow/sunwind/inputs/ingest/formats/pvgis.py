"""PVGIS's hourly series and typical years, as CSV or JSON. Each value stands for the UTC hour that it lies in."""

import io
import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from sunwind.core.errors import InputError
from sunwind.inputs.ingest.formats import resaved
from sunwind.inputs.ingest.formats.site_file import HOUR, Column, SiteFile, seconds
from sunwind.inputs.keys.dataset import OneVariable

NAMES = re.compile(rf'(?m)^[ "]*time(\(UTC\))?[ "]*({resaved.SEPARATOR})')
CSV_SIGNATURE = re.compile(rf"(?s:Latitude \(decimal degrees\):.*?){NAMES.pattern[4:]}", re.MULTILINE)
JSON_SIGNATURE = re.compile(r'(?s)\A\s*\{.*"(radiation_db|tmy_hourly)"')
COLUMNS = {
    "G(h)": Column("rsds", "W m-2"),
    "IR(h)": Column("rlds", "W m-2"),
    "WS10m": Column("sfcWind", "m s-1", height=10),
    "T2m": Column("tas", "degC"),
    "Gb(n)": Column(None, "W m-2"),
    "Gd(h)": Column(None, "W m-2"),
    "P": Column(None, "W"),
    "SP": Column(None, "Pa"),
    "RH": Column(None, "%"),
}
PARTS = ["Gb(i)", "Gd(i)", "Gr(i)"]
TILTED = "PVGIS's radiation is on a tilted or tracking plane here, and rsds is on the horizontal."
HOURS = 8760


def parse_csv(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    match = next(NAMES.finditer(text))
    preamble = text[: match.start()]
    names, *rows = resaved.rows_of(text[match.start() :], match[2])
    names = resaved.trimmed(names)
    data = resaved.body([row for row in rows if row[0][:1].isdigit()], len(names))
    lat, lon = (_stated(preamble, f"{axis} (decimal degrees)") for axis in ("Latitude", "Longitude"))
    if lat is None or lon is None:
        raise ValueError("its latitude or longitude is no number")
    about = {"lat": lat, "lon": lon, "offset": _stated(preamble, "Irradiance Time Offset (h)") or 0}
    # pvlib counts the lines of the preamble, so it gets one of the right length.
    if not match[1]:
        stream = resaved.stream([*[["-: 0"]] * 4, names, *data])
        table, _ = read_pvgis_hourly(stream, "csv", map_variables=False)
        level = _stated(preamble, "Slope") == 0 and _stated(preamble, "Azimuth") is not None
        return _file(table, spec, about, typical=False, level=level)
    if len(data) != HOURS:
        raise ValueError(f"it has {len(data):,} of the {HOURS:,} hours of a typical year")
    stream = resaved.stream([*[["-: 0"]] * 3, ["month", "year"], *[["0", "0"]] * 12, names, *data])
    table, _ = read_pvgis_tmy(io.BytesIO(stream.read().encode()), "csv", map_variables=False)
    return _file(table, spec, about, typical=True, level=True)


def parse_json(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    reply = json.loads(text)
    if not {"hourly", "tmy_hourly"} & set(reply["outputs"]):
        raise InputError("PVGIS gives no series of hours. Ask it for hourly data or a typical year.")
    typical = "tmy_hourly" in reply["outputs"]
    read = read_pvgis_tmy if typical else read_pvgis_hourly
    table, _ = read(io.StringIO(text), "json", map_variables=False)
    place = reply["inputs"]["location"]
    about = {
        "lat": float(place["latitude"]),
        "lon": float(place["longitude"]),
        "offset": float(place.get("irradiance_time_offset") or 0),
    }
    slope = reply["inputs"].get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
    return _file(table, spec, about, typical, level=typical or slope == 0)


def _stated(preamble: str, label: str) -> float | None:
    match = re.search(rf'{re.escape(label)}:[ \t",;|]*([-\u2212]?\d+([.,]\d+)?)', preamble)
    return resaved.number(match[1]) if match else None


def _file(
    table: pd.DataFrame, spec: OneVariable, about: dict[str, Any], typical: bool, level: bool
) -> SiteFile:
    """`level` says that the plane of the array, that of G(i), is horizontal."""
    if "G(i)" not in table and set(PARTS) <= set(table):
        table["G(i)"] = table[PARTS].astype(float).sum(axis=1, skipna=False)
    if not level and spec.variable == "rsds" and spec.field is None:
        raise InputError(
            f"{TILTED} Ask PVGIS for a fixed slope of 0, or set `field: G(i)` to take it as it is."
        )
    note = TILTED if not level and spec.variable == "rsds" else None
    columns = COLUMNS | dict.fromkeys(PARTS, Column(None, "W m-2", note=note))
    columns["G(i)"] = Column(None if "G(h)" in table else "rsds", "W m-2", note=note)
    starts = seconds(table.index) // HOUR * HOUR
    # The offset tells when the radiation was seen. One below 0 puts it in the hour before its stamp.
    zone = 1 if about["offset"] < 0 and spec.variable == "rsds" else 0
    return SiteFile(table, columns, starts, HOUR, None, about["lat"], about["lon"], zone, typical)
