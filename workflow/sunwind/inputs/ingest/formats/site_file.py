"""What the parser of a one-site format hands over, and how that becomes pieces."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.inputs.ingest.fields import NoSuchField
from sunwind.inputs.ingest.formats import typical_year
from sunwind.inputs.ingest.piece import Piece, listed
from sunwind.inputs.ingest.table_sites import Sites, own_place
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.stated import meaning
from sunwind.inputs.tables.text import bare, fold
from sunwind.inputs.tables.words import MISSING

HOUR = 3600  # s
SAME_SITE = 0.5  # degrees


class Column(NamedTuple):
    variable: str | None
    """The variable for which it is read without `field`."""
    units: str | None
    height: float | None = None
    missing: float | None = None
    """The format's code. Values as far from zero as it, or farther, are missing."""
    flag: str | None = None
    """The column of its quality flag, which is 0 for a good value."""
    note: str | None = None


@dataclass(frozen=True, eq=False)
class SiteFile:
    table: pd.DataFrame
    columns: Mapping[str, Column]
    """What the format says of its columns. `field` may also name the table's others."""
    starts: np.ndarray
    """When each row's interval starts, in seconds since the epoch on the file's clock."""
    step: int  # s
    site: str | None = None
    lat: float | None = None
    lon: float | None = None
    zone: float = 0
    """Hours east of UTC of the file's clock."""
    typical: bool = False
    notes: tuple[str, ...] = ()


def seconds(index: pd.Index) -> np.ndarray:
    """Since the epoch, on the index's own clock."""
    return pd.DatetimeIndex(index).tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)


def commonest_step(stamps: np.ndarray, usual: int) -> int:
    steps, counts = np.unique(np.diff(np.unique(stamps)), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else usual


def given_zone(spec: OneVariable) -> float | None:
    """For formats that keep standard time and do not say which."""
    if isinstance(spec.time_zone, str):
        raise InputError("the clock keeps standard time all year. Give `time_zone` in hours east of UTC.")
    return spec.time_zone


def pieces_of_site(spec: OneVariable, file: SiteFile, source: str, sites: Sites | None) -> Iterator[Piece]:
    if not len(file.table):
        raise InputError(f"{source} has no rows of data. Fetch it again.")
    if not -12 <= file.zone <= 14:
        raise InputError(f"{source} gives the time zone as {file.zone:g} hours. Correct its header.")
    columns = _wanted(spec, file, source)
    notes = list(file.notes)
    places = _place(file, source, sites, notes)
    rows = _selected(spec, file, source)
    starts = file.starts - round(HOUR * file.zone)
    if file.typical:
        kept, starts = typical_year.on_one_year(file.starts, file.step, file.zone, spec.utc_offset)
        rows &= kept
        notes.append(typical_year.MOVED)
    starts = starts[rows]
    order, bounds = np.arange(len(starts)), np.stack([starts, starts + file.step], axis=1)
    if file.typical and not spec.stamps:
        order, bounds = typical_year.closed(bounds, spec.utc_offset)
    # The format fixes the intervals, so `stamps` must lead back to them.
    lead = {"start": 0, "end": file.step, "running": file.step}.get(spec.stamps or "", file.step // 2)
    for name, column in columns.items():
        values, flagged = _values(file.table[rows], name, column, source)
        own = [column.note] if column.note else []
        if spec.variable == "sfcWind" and spec.units and column.units:
            given, stated = (meaning(units, spec.variable) for units in (spec.units, column.units))
            if given and stated and given != stated:
                own.append(f"{source} says '{column.units}', but is read in `units` '{spec.units}'.")
        if flagged:
            own.append(
                f"Values that the quality flag of '{name}' marks as bad or doubtful are read as missing."
            )
        yield Piece(
            source=source,
            values=xr.Variable("time", values[order]),
            places=places,
            stamps=bounds[:, 0] + lead,
            bounds=bounds,
            units=column.units,
            height=column.height,
            notes=(*notes, *own),
        )


def _wanted(spec: OneVariable, file: SiteFile, source: str) -> dict[str, Column]:
    """Wind may have a column for each height."""
    names = [str(name) for name in file.table.columns]
    if spec.field is None:
        found = {name: column for name, column in file.columns.items() if column.variable == spec.variable}
        if found := {name: column for name, column in found.items() if name in names}:
            return found
    wanted = spec.field or spec.variable
    if isinstance(wanted, dict) and len(wanted) == 1:
        ((wanted, height),) = wanted.items()
    else:
        height = None
    if not isinstance(wanted, str):
        raise InputError(f"{source} takes one name in `field`. Remove it, and choose a wind with `height`.")
    for simplify in (str, fold, bare):
        if len(alike := [name for name in names if simplify(name) == simplify(wanted)]) == 1:
            column = file.columns.get(alike[0], Column(None, None))
            return {alike[0]: column._replace(height=height or column.height)}
    known = sorted(names, key=lambda name: name not in file.columns)
    raise NoSuchField(
        f"{source} holds no {wanted}. It has: {listed(known, 30)}. Name the right one with `field`."
    )


def _selected(spec: OneVariable, file: SiteFile, source: str) -> np.ndarray:
    """The rows that `select` keeps, as in any site table."""
    rows = np.ones(len(file.table), dtype=bool)
    for name, choice in spec.select.items():
        if name not in file.table:
            raise InputError(f"`select` names '{name}', but {source} has {listed(file.table.columns, 30)}.")
        rows &= file.table[name].isin(choice if isinstance(choice, list) else [choice]).to_numpy()
    if not rows.any():
        raise InputError(f"`select` keeps no row of {source}. Change it.")
    return rows


def _values(table: pd.DataFrame, name: str, column: Column, source: str) -> tuple[np.ndarray, bool]:
    """The numbers, and whether a flag took any away."""
    values = np.array(pd.to_numeric(table[name], errors="coerce"), dtype=np.float32)
    for row in np.flatnonzero(np.isnan(values) & table[name].notna().to_numpy()):
        if fold(text := str(table[name].iloc[row])) not in MISSING:
            raise InputError(
                f"{source} has '{text}' for {name} in row {row + 1:,} of its data, which is no number. "
                "Correct it, or fetch the file again."
            )
    if column.missing is not None:
        values[values / np.float32(column.missing) >= 1] = np.nan
    if column.flag is None:
        return values, False
    flagged = (pd.to_numeric(table[column.flag], errors="coerce") != 0).to_numpy() & ~np.isnan(values)
    values[flagged] = np.nan
    return values, bool(flagged.any())


def _place(file: SiteFile, source: str, sites: Sites | None, notes: list[str]) -> Places:
    """The row of `sites` that is meant, if it lies where the file says; else the file's own place."""
    row = None
    if sites:
        rows = (sites.row(file.site or ""), sites.of_file(source), 0 if len(sites.ids) == 1 else None)
        row = next((row for row in rows if row is not None), None)
    if file.lat is None or file.lon is None:
        if sites is None or row is None:
            raise InputError(
                f"{source} gives no coordinates. Set `sites` to a table of id, lat and lon that has a row "
                f"for '{file.site or source}'."
            )
        return sites.take([row])
    if not (abs(file.lat) <= 90 and abs(file.lon) <= 360):
        raise InputError(f"{source} puts its site at {file.lat:g} N, {file.lon:g} E. Correct its header.")
    if sites and row is not None:
        apart = (sites.places.lat[row] - file.lat, (sites.places.lon[row] - file.lon + 180) % 360 - 180)
        if np.abs(apart).max() < SAME_SITE:
            return sites.take([row])
        notes.append(f"{source} keeps its own coordinates, which are far from those in {sites.source}.")
    return own_place(file.site or f"{file.lat:.10g}_{file.lon:.10g}", file.lat, file.lon, sites)
