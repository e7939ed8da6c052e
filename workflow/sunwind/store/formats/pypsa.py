"""Capacity factors as PyPSA takes them for `p_max_pu`: a row a snapshot, and a column a generator."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import places_of
from sunwind.store.export import MOST_CSV_VALUES, as_sites, as_text
from sunwind.store.formats import TYPICAL
from sunwind.store.formats.record import Record, Steps, dates_of
from sunwind.store.formats.request import Request
from sunwind.store.formats.years import Criterion, Years, in_rows, joined, stamps_of
from sunwind.store.reading import open_store
from sunwind.store.tiles import cells_of, even_cuts, read_cells, tiles_of

CRITERIA = [Criterion("mean", 1, ("low",))]
TYPICAL_STAMPS = 2001  # snapshots must rise, so a typical year bears the dates of one year


def lines(request: Request) -> Iterator[str]:
    records = [_record(request, path, store) for path, store in request.stores.items()]
    capacities = [_capacity(record) for record in records]
    years = Years(records, request, _clock(request, records))
    stamps, steps = _snapshots(request, years)
    names = [_names(record) for record in records]
    header = [name for own in names for name in own]
    if len(set(header)) < len(header):
        raise InputError(
            "Two stores are of tasks with one name, so their columns would be too. Export each alone."
        )
    factors = np.hstack(
        [
            years.whole(record, steps[record], stamps, own) / capacity
            for record, own, capacity in zip(records, names, capacities, strict=True)
        ]
    )
    if factors.max() > 1.001:
        request.note(f"The factors reach {factors.max():.3f}, as some plants pass their rated power.")
    total = sum(capacity.sum() for capacity in capacities) / 1000
    request.note(f"The factors are net of losses, and of {total:,.6g} MW in all; for solar plants, of DC.")
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(["snapshot", *map(as_text, header)])
    yield text.getvalue()
    form = ",".join(["%.6g"] * len(header))
    for stamp, row in zip(np.datetime_as_string(stamps), factors, strict=True):
        yield f"{stamp.replace('T', ' ')},{form % tuple(row.tolist())}"


def _record(request: Request, path: Path, store: xr.Dataset) -> Record:
    """The power of the chosen place, or of all that have any, or of a portfolio as a whole."""
    if "plant_power" in store.data_vars:
        if request.site is not None or request.lat is not None:
            raise InputError(
                f"{path} is a portfolio, which has no places. Leave the place out, or name its plants."
            )
        whole = as_sites(store["power"].rename("total")).assign_coords(rated_kw=store["capacity"].sum())
        return Record(path, whole.to_dataset(name="power").assign_attrs(store.attrs), "power", np.array([0]))
    if "power" not in store.data_vars or "lat" not in store.coords:
        raise InputError(
            f"{path} holds no power of plants. Name an output of an `energy`, a `solar` or a `portfolio` task."
        )
    places = places_of(store)
    if (cell := request.chosen_cell(places, path)) is not None:
        return Record(path, store, "power", np.array([cell]))
    power = store["power"].isel(member=0, missing_dims="ignore")
    alive = np.zeros(places.size, dtype=bool)
    for tile in tiles_of(even_cuts(places.shape, power.sizes["time"])):
        cells = cells_of(tile, places.shape).ravel()
        alive[cells] = np.isfinite(read_cells(power, places, cells)).any(axis=0)
    if not alive.any():
        raise InputError(f"{path} has no power at any place. Check the weather of its task.")
    if not alive.all():
        empty = places.names(np.flatnonzero(~alive))
        request.note(
            f"{len(empty):,} place(s) of {path} have no power, such as {empty[0]}, and are left out."
        )
    return Record(path, store, "power", np.flatnonzero(alive))


def _capacity(record: Record) -> np.ndarray:
    """The rated kW of each column, from the task's fit. A portfolio holds its own."""
    if "rated_kw" in record.data.coords:
        return np.array([record.data["rated_kw"].values], np.float32)
    path = record.path.resolve().with_name("fit.zarr")
    if path.exists() and "capacity" in (fit := open_store(path)):
        places = places_of(fit)
        if (match_places(record.places, among=places) >= 0).all() and places.shape == record.places.shape:
            return read_cells(fit["capacity"], places, record.cells).astype(np.float32)
    raise InputError(
        f"The rated power of {record.path} is in its task's fit.zarr, which does not lie beside it. "
        "Export it from the folder of results, or copy both."
    )


def _clock(request: Request, records: list[Record]) -> float:
    daily = [record for record in records if record.steps_a_day == 1]
    if not daily:
        offset = request.utc_offset or 0
        request.note(
            f"Each snapshot is the hour that starts at its time, in UTC{f'{offset:+g}' * bool(offset)}."
        )
        return offset
    if len(daily) < len(records) or request.utc_offset is not None:
        raise InputError(
            f"{daily[0].path} holds daily means, which go with neither hours nor --utc-offset. Export it alone, or "
            "give its task the weather of an `hourly` task."
        )
    request.note("Each snapshot is a day, so set the network's snapshot_weightings to 24.")
    return 0


def _snapshots(request: Request, years: Years) -> tuple[np.ndarray, dict[Record, Steps]]:
    """The year that was asked for, or else all that the stores share."""
    steps_a_day = years.records[0].steps_a_day
    count = len(years.years) if request.year is None else 1
    values = 366 * count * steps_a_day * sum(len(record.cells) for record in years.records)
    if values > MOST_CSV_VALUES:
        raise InputError(
            f"That is more than the {MOST_CSV_VALUES:,} values of a CSV. Choose a year or a place."
        )
    if request.year == TYPICAL:
        period = years.typical(dict.fromkeys(years.records, CRITERIA))._replace(
            dates=dates_of(TYPICAL_STAMPS)
        )
    else:
        wanted = years.years if request.year is None else [int(request.year)]
        period = joined([years.one(year, leap_day=True) for year in wanted])
    stamps = stamps_of(period.dates, steps_a_day)
    steps = {record: in_rows(own) for record, own in period.steps.items()}
    if request.year is not None:
        return stamps, steps
    shared = ~np.any([own.beyond[:, 0] for own in steps.values()], axis=0)
    if not shared.any():
        raise InputError(f"The stores share no time: {years.spans}. Name stores of one period.")
    return stamps[shared], {record: Steps(*(part[shared] for part in own)) for record, own in steps.items()}


def _names(record: Record) -> list[str]:
    """`<place> <task>`, as PyPSA's users name a generator by its bus and carrier."""
    path = record.path.resolve()
    task = path.parent.name + f".{path.stem}" * (path.stem != "data")
    places = record.places
    if "site" in places.coords:
        return [f"{site} {task}" for site in places.names(record.cells)]
    return [f"lat {places.lat[cell]:.6g} lon {places.lon[cell]:.6g} {task}" for cell in record.cells]
