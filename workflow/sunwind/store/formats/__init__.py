"""The files that other tools read. A format is one file here, and one line in this table."""

from typing import NamedTuple

TYPICAL = "typical"  # in place of a year
ANY = ("year", "member", "site", "lat", "lon", "utc_offset", "fill_gaps")
WEATHER = (*ANY, "elevation", "shear")
SOLAR = (*WEATHER, "temperature", "wind_speed")


class Format(NamedTuple):
    module: str  # its `lines(request)` gives the file's text
    ending: str
    options: tuple[str, ...]  # the fields of a `Request` that it heeds


FORMATS = {
    "pypsa": Format("sunwind.store.formats.pypsa", ".csv", ANY),
    "sam-solar": Format("sunwind.store.formats.sam_solar", ".csv", SOLAR),
    "sam-wind": Format("sunwind.store.formats.sam_wind", ".srw", (*WEATHER, "hub_height")),
    "epw": Format("sunwind.store.formats.epw", ".epw", SOLAR),
}
