"""NSRDB and NASA POWER files as issued. They carry their own places, units and time zone."""

import json
import re
from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.inputs.ingest import power_json, power_time
from sunwind.inputs.ingest.fields import Field, NoSuchField, find_fields
from sunwind.inputs.ingest.piece import Piece
from sunwind.inputs.ingest.table_sites import Sites, own_place
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.dates import parse_dates
from sunwind.inputs.tables.numbers import BadCell
from sunwind.inputs.tables.reading import parse_table
from sunwind.inputs.tables.sites import coordinates
from sunwind.inputs.tables.text import NotATable, fold
from sunwind.inputs.tables.times import read_times

NSRDB = re.compile(r"(?im)^(?=.*Location.ID)(?=.*Time.Zone)(?=.*Latitude).*\n")
POWER_END = re.compile(r"(?m)^\W*-END HEADER-.*\n")
NSRDB_WIND_HEIGHT = 2.0  # m
NSRDB_UNITS = {"rsds": "W m-2", "sfcWind": "m s-1"}


def read_nsrdb(spec: OneVariable, text: str, source: str, start: int, sites: Sites | None) -> Iterator[Piece]:
    """`start` is where the line of metadata names begins."""
    above = text.count("\n", 0, start)
    rows = re.match(r"\s*.*\n\s*.*\n", text[start : start + 2**16])
    if not rows:
        raise NotATable(f"{source} has no rows of data. Fetch it again.")
    about = parse_table("\n" * above + rows[0], source)
    table = parse_table(text, source, header=above + rows[0].count("\n"), decimal=spec.decimal)
    (lat,), (lon,) = coordinates(about)
    zone = about.numbers("Time Zone", required=True)[0]
    stamps = read_times(table).seconds - round(3600 * zone)
    places = own_place(about.text("Location ID")[0], lat, lon, sites)
    for field in find_fields(spec, dict.fromkeys(table.columns, ""), source):
        stated = about.find(f"{field.name} Units") or about.find(f"{field.name.split()[-1]} Units")
        yield Piece(
            source=source,
            values=xr.Variable("time", table.numbers(field.name).astype(np.float32)),
            places=places,
            stamps=stamps,
            units=about.text(stated)[0] if stated else NSRDB_UNITS.get(spec.variable),
            height=NSRDB_WIND_HEIGHT if fold(field.name) == "windspeed" else None,
        )


def read_power_csv(
    spec: OneVariable, text: str, source: str, end: int, sites: Sites | None
) -> Iterator[Piece]:
    """`end` is where the preamble ends."""
    about = text[:end]
    table = parse_table(text, source, header=about.count("\n"), decimal=spec.decimal)
    if table.find("ANN"):
        raise _monthly(source)
    stamps = read_times(table).seconds
    if table.find("LAT"):
        lat, lon = coordinates(table)
    elif place := re.search(r"(?i)latitude\s+(-?\d+\.?\d*)\s+longitude\s+(-?\d+\.?\d*)", about):
        lat, lon = (np.full(len(table), float(degrees)) for degrees in place.groups())
    else:
        raise InputError(f"{source} lacks the line 'Location: latitude ...' in its header. Fetch it again.")
    units = {fold(name): unit for name, unit in re.findall(r"(?m)^\W*(\w+)\s.*\((.*)\)\W*$", about)}
    for field in find_fields(spec, dict.fromkeys(table.columns, ""), source):
        values = table.numbers(field.name, small=True)
        records = (stamps, lat, lon, np.where(values == power_json.FILL, np.nan, values))
        piece = _power(source, field, records, units.get(fold(field.name)), sites)
        yield power_time.in_utc(spec, piece, power_time.named_in(about))


def read_power_json(spec: OneVariable, text: str, source: str, sites: Sites | None) -> Iterator[Piece]:
    try:
        reply = json.loads(text)
    except RecursionError:
        raise InputError(f"{source} is JSON nested beyond the limit. Check that it is the data.") from None
    except ValueError as error:
        raise InputError(f"{source} is truncated or damaged JSON ({error}). Fetch it again.") from None
    said = ""
    try:
        said = (messages := power_json.messages(reply)) and f" NASA POWER says: {messages}"
        about = reply["parameters"]
        standard = power_time.named_in(power_json.time_standard(reply, default=""))
        for field in find_fields(spec, dict.fromkeys(about, ""), source):
            records = _records(power_json.cells(reply, field.name), source)
            piece = _power(source, field, records, about[field.name].get("units"), sites)
            yield power_time.in_utc(spec, piece, standard)
    except NoSuchField as miss:
        raise NoSuchField(f"{miss}{said}") from None
    except InputError:
        raise
    except (*power_json.MISSHAPEN, BadCell):
        raise NotATable(
            f"{source} is JSON, but no data from NASA POWER. Give a table or NetCDF.{said}"
        ) from None


def _records(cells: Iterator[power_json.Cell], source: str) -> tuple[np.ndarray, ...]:
    parts, stamps = [], np.empty(0)
    known = None
    for lat, lon, dates, values in cells:
        if dates != known:
            if len(dates[0]) < 8:
                raise _monthly(source)
            known, stamps = dates, parse_dates(np.array(dates, dtype=object), None).seconds
        parts.append((stamps, np.full(len(dates), lat), np.full(len(dates), lon), values))
    if not parts:
        raise NotATable(f"{source} holds no place. Fetch it again.")
    return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


def _power(
    source: str,
    field: Field,
    records: tuple[np.ndarray, ...],
    units: str | None,
    sites: Sites | None,
) -> Piece:
    """One place is a site, and several are a grid."""
    stamps, lat, lon, values = records
    if (lat == lat[0]).all() and (lon == lon[0]).all():
        places = own_place(f"{lat[0]:.10g}_{lon[0]:.10g}", lat[0], lon[0], sites)
        array = xr.Variable("time", values.astype(np.float32))
    else:
        axes, index = zip(*(np.unique(axis, return_inverse=True) for axis in (stamps, lat, lon)), strict=True)
        if np.prod([float(len(axis)) for axis in axes]) > 10 * len(values) + 1000:
            raise InputError(f"the places of {source} form no grid. Fetch it again.")
        grid = np.full([len(axis) for axis in axes], np.nan, dtype=np.float32)
        grid[index] = values
        stamps, array = axes[0], xr.Variable(("time", "lat", "lon"), grid)
        places = places_of(xr.Dataset(coords={"lat": axes[1], "lon": axes[2]}))
    return Piece(source, array, places, stamps, units, component=field.component, height=field.height)


def _monthly(source: str) -> InputError:
    return InputError(f"{source} holds monthly data, which cannot give days. Ask NASA POWER for daily data.")
