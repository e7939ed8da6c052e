"""The general reader of site tables. KNMI's files are such tables, whose units are known."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.core.geometry.places import sites as sites_at
from sunwind.core.kind import HOUR
from sunwind.core.variables import VARIABLES
from sunwind.inputs.ingest import preamble, sensors, table_cells, table_labels, table_repeats, table_series
from sunwind.inputs.ingest.fields import Field
from sunwind.inputs.ingest.piece import DAY, Piece, listed
from sunwind.inputs.ingest.spilled import Shelf
from sunwind.inputs.ingest.table_records import Record, Records, records_of
from sunwind.inputs.ingest.table_sites import Sites
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.times import Times, distinct_times

MOST_NOTES = 12
KNMI_FIELDS = {"rsds": ("Q",), "sfcWind": ("FG", "FH"), "psl": ("PG", "P")}
KNMI_TEMPERATURES = ("TG", "T")
OPEN_METEO_MEANS = re.compile(r"[a-z_]+_(radiation|irradiance)(?!_instant)")


def read(spec: OneVariable, table: Table, sites: Sites | None, shelf: Shelf) -> Iterator[Piece]:
    notes: list[str] = []
    if spec.field is None and (isd := table_cells.isd_column(table, spec.variable)):
        spec = spec.model_copy(update={"field": isd})
    if spec.time_zone is None and (zone := preamble.time_zone_of(table)) is not None:
        spec = spec.model_copy(update={"time_zone": zone})
    from_tenths = False
    if knmi := table_labels.is_knmi(table):
        if spec.variable == "tas" and spec.field is None and (mean := table.find(*KNMI_TEMPERATURES)):
            # No stage takes tenths of a degree. One daily variable keeps them, as its stores always have.
            from_tenths = spec.units is None and (spec.one_of_several or spec.step == HOUR)
            spec = spec.model_copy(update={"field": mean})
        known = KNMI_FIELDS.get(spec.variable, ())
        if known and spec.field is None:
            spec = spec.model_copy(update={"field": table.find(*known) or known[0]})
    if len(table.footer) > 1:
        notes.append(
            f"{len(table.footer)} lines of {table.source}, from line {table.footer[0]:,} on, have numbers but no "
            "date, and are left out as a footer. If they are data, correct their dates."
        )
    table = table_series.selected(spec, table)
    if spec.field:  # a file of other matters is left out, whatever its dates are like
        table = _daily_reports(table, table_series.value_fields(spec, table, table.columns, sites, notes))
    times, moments = distinct_times(table)
    free = [name for name in table.columns if name not in times.columns]
    records = records_of(spec, table, free, moments, sites, notes)
    places, daily = records.places, _is_daily(times.seconds, records)
    to_utc = None if daily else _in_utc(spec, moments.table, times, knmi, notes)

    units = table_labels.units_of(spec, table, records.columns, records.wide, notes)
    height = table_labels.height_of(spec, table, records.columns, records.wide, notes)

    # Open-Meteo's radiation is the mean of the step before its stamp, unless it is named as an instant.
    ending = times.ending or (
        preamble.is_open_meteo(table) and bool(OPEN_METEO_MEANS.match(records.columns[0]))
    )

    pieces, used = [], np.zeros(len(times.seconds), dtype=bool)
    dates = times.seconds - times.ending * DAY // 2
    apart = None
    for record in map(records.load, range(records.size)):
        stamps = to_utc(record.moments) if to_utc else dates[record.moments]
        used[record.moments] = True
        place = sites_at(
            [places.coords["site"].values[record.site]],
            *([axis[record.site]] for axis in (places.lat, places.lon)),
        )
        if apart is None and not pd.Index(stamps).is_unique:
            others = [name for name in free if name not in records.columns]
            apart = table_repeats.told_apart(table, others, moments, sites)
        stuck = _screen(spec, record, stamps, place, notes)
        if spec.variable == "rsds" and not daily:
            for column in record.values.values():
                if sensors.fill_nights(column, stamps, place.lat[0], place.lon[0]):
                    notes.append("Radiation is blank at night, and is read as 0 while the sun is down.")
        for field, values in _stacked(spec, record.values):
            piece = Piece(table.source, values, place, stamps, units[field.name], stuck_days=stuck)
            if from_tenths:
                piece = replace(piece, values=values / 10, units="degC")
            heights = {"height": np.array(values.attrs.pop("heights"))} if "height" in values.dims else {}
            bounds = _ending(stamps) if ending and not daily else None
            piece = replace(
                piece, component=field.component, height=field.height or height, labels=heights, bounds=bounds
            )
            pieces.append(shelf.put(replace(piece, told_apart=apart or "")))
            stuck = 0
    if daily:
        pieces = _evidently_daily(pieces, np.unique(dates[used] // DAY), shelf)
    notes = list(dict.fromkeys(notes))
    if len(notes) > MOST_NOTES:
        notes[MOST_NOTES:] = [
            f"{len(notes) - MOST_NOTES:,} more notes on the sensors of {table.source} are not shown."
        ]
    yield replace(pieces[0], notes=tuple(notes))
    yield from pieces[1:]


def _daily_reports(table: Table, fields: list[Field]) -> Table:
    """NOAA's LCD mixes hourly and daily reports. A column of daily values is blank in the hourly ones."""
    if len(fields) > 1 or not (column := fields[0].name).startswith("Daily") or not table.find("REPORT_TYPE"):
        return table
    cells = table.distinct_rows([column])
    filled = cells.table.text(column) != ""
    return table.where(filled[rows] for rows in cells.batches()) if filled.any() else table


def _is_daily(seconds: np.ndarray, records: Records) -> bool:
    if not (seconds % DAY).any():
        return True
    steps = (np.diff(np.unique(seconds[records.load(n).moments])) for n in range(min(records.size, 50)))
    return all(np.median(step) > 0.75 * DAY for step in steps if len(step))


def _in_utc(
    spec: OneVariable, table: Table, times: Times, knmi: bool, notes: list[str]
) -> Callable[[np.ndarray], np.ndarray]:
    """From the moments of one site to its stamps. `table` has a row for each of `times`."""
    unsaid = np.isnan(times.offsets)
    stamps = times.seconds - np.nan_to_num(times.offsets).astype(np.int64)
    if not unsaid.any() or knmi:
        return stamps.take
    if spec.time_zone is None and (zone := preamble.written_zone(table)) is not None:
        notes.append(
            f"The time stamps are read as UTC{zone:+g}, as the file says. If they are not, set `time_zone`."
        )
        return (stamps - unsaid * round(3600 * zone)).take
    if spec.time_zone is None:
        notes.append("The time stamps name no zone, and are read as UTC. If they are local, set `time_zone`.")
        return stamps.take
    if not isinstance(spec.time_zone, str):
        return (stamps - unsaid * round(3600 * spec.time_zone)).take
    local = pd.DatetimeIndex(times.seconds.astype("datetime64[s]"))
    zoned = [
        local.tz_localize(spec.time_zone, ambiguous=np.full(len(local), is_summer), nonexistent="NaT")
        for is_summer in (True, False)
    ]
    if (skipped := zoned[0].isna() & unsaid).any():
        problem = (
            f"is a time that {spec.time_zone} skips. For standard time all year, give `time_zone` in hours."
        )
        raise table.error(int(skipped.argmax()), times.columns[0], problem)
    summer, winter = (
        np.where(unsaid, one.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64), stamps)
        for one in zoned
    )

    def of_site(moments: np.ndarray) -> np.ndarray:
        # When clocks go back an hour comes twice, first in summer time.
        own = times.seconds[moments]
        again = pd.Index(own).duplicated("first" if own[0] <= own[-1] else "last")
        return np.where(again, winter[moments], summer[moments])

    return of_site


def _ending(stamps: np.ndarray) -> np.ndarray:
    steps = np.diff(np.unique(stamps))
    return np.stack([stamps - (int(np.median(steps)) if len(steps) else 3600), stamps], axis=1)


def _screen(spec: OneVariable, record: Record, stamps: np.ndarray, place: Places, notes: list[str]) -> int:
    """Set codes and stuck values missing, in place. Returns the count of days that a sensor stuck on."""
    if spec.variable not in VARIABLES:
        return 0
    count = 0
    for field, values in record.values.items():
        if sensors.mask_codes(values):
            notes.append("Codes such as -999 or 999.9, far from all other values, are read as missing.")
        stuck = sensors.stuck(values, stamps, place.lat[0] if spec.variable == "rsds" else None)
        values[stuck] = np.nan
        days = np.unique(stamps[stuck] // DAY).astype("datetime64[D]")
        if spec.period:
            years = days.astype("datetime64[Y]").astype(int) + 1970
            days = days[(years >= spec.period[0]) & (years <= spec.period[1])]
        if len(days):
            count += len(days)
            notes.append(
                f"The sensor '{field.name}' of site {place.coords['site'].values[0]} is stuck at one value on "
                f"{len(days):,} day(s) from {days[0]} to {days[-1]}. Those values are read as missing."
            )
    return count


def _stacked(spec: OneVariable, values: dict[Field, np.ndarray]) -> list[tuple[Field, xr.Variable]]:
    """A mast's columns become heights. Sensors at one height are averaged, where they work."""
    if not isinstance(spec.field, dict):
        return [(field, xr.Variable("time", column.astype(np.float32))) for field, column in values.items()]
    heights = sorted(set(spec.field.values()))
    if spec.height is not None:
        if spec.height not in heights:
            raise InputError(f"`field` has wind at {listed(heights)} m. Choose one of these with `height`.")
        heights = [spec.height]
    means = [
        pd.DataFrame({f.name: column for f, column in values.items() if f.height == height}).mean(axis=1)
        for height in heights
    ]
    stack, name = np.array(means, dtype=np.float32).T, next(iter(values)).name
    if len(heights) == 1:
        return [(Field(name, height=heights[0]), xr.Variable("time", stack[:, 0]))]
    return [(Field(name), xr.Variable(("time", "height"), stack, {"heights": heights}))]


def _evidently_daily(pieces: list[Piece], days: np.ndarray, shelf: Shelf) -> list[Piece]:
    """A site that never has two days in a row gets a blank one, lest it pass for weekly or monthly data."""
    if len(days) > 3 and np.diff(days).min() > 1:
        return pieces  # not daily after all, which the timeline explains
    result = []
    for piece in pieces:
        stamps = np.asarray(piece.stamps)
        own = stamps // DAY
        if len(own) > 1 and 1 not in np.diff(np.unique(own)):
            blank = piece.values[:1].copy(data=np.full_like(piece.values.values[:1], np.nan))
            piece = replace(
                piece,
                values=xr.Variable.concat([piece.values, blank], "time"),
                stamps=np.append(stamps, stamps.min() + DAY),
            )
            piece = shelf.put(piece)
        result.append(piece)
    return result
