"""Copy what a dataset needs of a remote Zarr store to a local NetCDF file, one chunk at a time."""

import itertools
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import cftime
import netCDF4
import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.progress import Progress
from sunwind.inputs.download.boxes import reaching
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.download.zarr_store import RemoteStore
from sunwind.inputs.ingest import cf_levels, cf_time
from sunwind.inputs.ingest.cf_places import find_places
from sunwind.inputs.ingest.containers import UNDECODED
from sunwind.inputs.ingest.fields import ENDING, find_fields
from sunwind.inputs.ingest.gather import STANDARD_HEIGHT
from sunwind.inputs.ingest.layout import lay_out
from sunwind.inputs.ingest.piece import DAY, EPOCH
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.keys.remote import redacted
from sunwind.store.netcdf import new_netcdf

PROVENANCE = ("title", "institution", "license", "tracking_id", "further_info_url", "doi", "version")
POSITION = "position_in_store_of_"
METADATA_DAYS = 1

Indices = dict[str, np.ndarray]


class Cut(NamedTuple):
    store: RemoteStore
    dataset: xr.Dataset
    fields: list[str]
    indices: Indices


def add_cuts(
    delivery: Delivery,
    order: Order,
    wanted: Sequence[tuple[OneVariable, str]],
    keep_days: float = METADATA_DAYS,
) -> None:
    """`wanted` pairs what to cut with a store's address. A store with no time in the period adds a note."""
    cuts = []
    for spec, url in wanted:
        store = RemoteStore(order.transport, url, keep_days)
        with _decoding(store):
            if cut := _plan(delivery, spec, store):
                cuts.append(cut)
    order.announce(_volume(cuts))
    for cut in cuts:
        cut.store.recent.clear()
        with _decoding(cut.store):
            _add_cut(delivery, order, cut)


@contextmanager
def _decoding(store: RemoteStore) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xr.SerializationWarning)  # two fill values: both are masked
            yield
    except InputError:
        raise
    except Exception as error:  # each codec has errors of its own
        if isinstance(error, OSError) and error.errno:
            raise
        store.forget_recent()
        raise InputError(
            f"{redacted(store.url)} cannot be decoded ({type(error).__name__}: {error}). Run the same command "
            "again to fetch that part anew."
        ) from None


def _plan(delivery: Delivery, spec: OneVariable, store: RemoteStore) -> Cut | None:
    shown = redacted(store.url)
    options = {"consolidated": True, "zarr_format": store.format, "create_default_indexes": False}
    dataset = xr.open_dataset(store, engine="zarr", **options, **UNDECODED)  # type: ignore[arg-type]
    fields = _fields(spec, dataset, shown)
    time = cf_time.time_name(dataset, fields[0])
    if dataset[time].ndim != 1:
        raise InputError(f"{shown} has no single time axis. Copy the store, and name it as `path`.")
    dataset = _without_others(dataset, fields, time)
    for name in {key.partition("/")[0] for key, found in store.recent.items() if found is None}:
        # Writers leave out a chunk that is all fill, but a whole axis never is.
        if name in dataset.dims and len(np.unique(dataset[name].values)) < dataset.sizes[name]:
            raise InputError(f"{shown} lacks a chunk of its axis '{name}' (HTTP 404). Tell its keeper.")
    steps, years = _steps(spec, dataset, time, fields)
    if not len(steps):
        delivery.notes.append(f"{shown} covers {years}, and so adds nothing.")
        return None
    indices = {str(dataset[time].dims[0]): steps} | _cells_and_levels(
        delivery, spec, dataset, fields[0], time
    )
    # A dimension without a coordinate counts from 0, and must keep its numbers in the cut.
    bare = (dim for dim in spec.select if dim in dataset.dims and dim not in dataset.variables)
    dataset = dataset.assign_coords({dim: np.arange(dataset.sizes[dim]) for dim in bare})
    return Cut(store, dataset, fields, indices)


def _volume(cuts: Sequence[Cut]) -> Volume:
    """A chunk, or a shard of chunks, comes whole, however little of it is needed."""
    requests = 0
    size = 0
    for cut in cuts:
        for variable in (cut.dataset.variables[name] for name in cut.fields):
            shape = variable.encoding.get("shards") or variable.encoding["chunks"]
            sides = zip(variable.dims, shape, strict=True)
            count = math.prod(len(_runs(cut.indices[str(dim)], side)) for dim, side in sides)
            requests += count
            size += (
                count * math.prod(shape) * np.dtype(variable.encoding.get("dtype", variable.dtype)).itemsize
            )
    return Volume(requests, size)


def _add_cut(delivery: Delivery, order: Order, cut: Cut) -> None:
    store, dataset, fields, indices = cut
    shown = redacted(store.url)
    path = order.new_file(Path(urlsplit(store.url).path).name.removesuffix(".zarr") + ".nc")
    axes = dataset.drop_vars(fields).isel(indices, missing_dims="ignore")
    with new_netcdf(path, axes.drop_encoding().drop_attrs(deep=False)) as file:
        absent = sum(_copy(store, dataset.variables[name], name, indices, file) for name in fields)
    if absent:
        delivery.notes.append(f"{shown} lacks {absent:,} chunk(s) (HTTP 404). They hold its fill value.")
    delivery.add_own(path, store.url)
    said = {key: str(dataset.attrs[key]) for key in PROVENANCE if key in dataset.attrs}
    delivery.provenance.setdefault("stores", []).append({"url": shown, **said})


def _fields(spec: OneVariable, dataset: xr.Dataset, shown: str) -> list[str]:
    """As ingest would choose: one height, and a speed rather than its components."""
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    candidates = {
        str(name): str(array.attrs.get("standard_name", ""))
        for name, array in dataset.data_vars.items()
        if array.ndim and array.dtype.kind in "fiu" and name not in bounds
    }
    fields = find_fields(spec, candidates, shown)
    height = spec.height or STANDARD_HEIGHT
    fields = [field for field in fields if (field.height or STANDARD_HEIGHT) == height] or fields
    return [field.name for field in [field for field in fields if field.component == "whole"] or fields]


def _without_others(dataset: xr.Dataset, fields: list[str], time: str) -> xr.Dataset:
    kept = {*fields, time, dataset[time].attrs.get("bounds", f"{time}_bnds")}
    static = set(dataset[fields[0]].dims) - set(dataset[time].dims)
    others = (name for name, variable in dataset.variables.items() if not set(variable.dims) <= static)
    dataset = dataset.drop_vars([name for name in others if name not in kept])
    for name, variable in dataset.variables.items():
        if name not in fields:
            variable.load()
        if variable.dtype.kind == "T":
            variable.data = variable.values.astype(object)
        variable.attrs = _plain(variable.attrs)
    return dataset


def _plain(attrs: dict[Any, Any]) -> dict[str, Any]:
    """The attributes that NetCDF can hold."""
    usable = {key: value for key, value in attrs.items() if not key.startswith("_")}
    numeric = (key for key, value in usable.items() if np.asarray(value, dtype=object).ndim < 2)
    return {key: usable[key] for key in numeric if np.asarray(usable[key]).dtype.kind in "fiuU"}


def _steps(spec: OneVariable, dataset: xr.Dataset, time: str, fields: list[str]) -> tuple[np.ndarray, str]:
    """The time steps to keep, and the store's years."""
    stamps, bounds, calendar = cf_time.decode(dataset, time)
    stamps = stamps if bounds is None else bounds.mean(axis=1)
    units = f"seconds since {EPOCH}"
    years = " to ".join(
        str(date.year) for date in cftime.num2date([stamps.min(), stamps.max()], units, calendar)
    )
    if spec.period is None:
        return np.arange(len(stamps)), years
    start, end = (
        cftime.date2num(cftime.datetime(max(year, 1), 1, 1, calendar=calendar), units, calendar)
        for year in (spec.period[0], spec.period[1] + 1)
    )
    inside = (stamps >= start) & (stamps < end)
    daily = len(stamps) > 1 and np.median(np.abs(np.diff(stamps))) >= DAY
    if inside.any() and (not daily or spec.stamps or ENDING & set(fields)):
        # Totals and local days reach into the neighbouring years.
        inside = (stamps >= start - DAY) & (stamps <= end + DAY)
    return np.flatnonzero(inside), years


def _cells_and_levels(
    delivery: Delivery, spec: OneVariable, dataset: xr.Dataset, name: str, time: str
) -> Indices:
    places, names = find_places(dataset, name, dataset[time].dims)
    region = spec.region
    if region and places.is_regular:
        region = reaching(region, places.axis("lat"), places.axis("lon"), delivery.notes)
        if region != spec.region:
            delivery.settings["region"] = region.model_dump(mode="json")
    links = dict(zip(places.dims, lay_out({"the store": places}, region).links["the store"], strict=True))
    indices = {dim: np.sort(links[ours].source) for dim, ours in names.items()}

    known = {*names, *map(str, dataset[time].dims)}
    levels = [str(dim) for dim in dataset[name].dims if dim not in known]
    marked = dataset.assign({POSITION + dim: (dim, np.arange(dataset.sizes[dim])) for dim in levels})
    chosen, *_ = cf_levels.leading_dimensions(spec, cf_levels.select(marked, name, spec.select), name, known)
    return indices | {dim: np.unique(chosen[POSITION + dim].values) for dim in levels}


def _copy(
    store: RemoteStore, variable: xr.Variable, name: str, indices: Indices, file: netCDF4.Dataset
) -> int:
    """Returns the number of absent chunks."""
    dims = [str(dim) for dim in variable.dims]
    runs = [_runs(indices[dim], size) for dim, size in zip(dims, variable.encoding["chunks"], strict=True)]
    progress, absent = Progress(f"downloading {name}", math.prod(map(len, runs))), set()
    # Format 2 may declare no fill value, and Zarr then makes up zeros.
    has_fill = store.format == 3 or variable.encoding.get("_FillValue") is not None
    for dim in set(dims) - set(file.dimensions):
        file.createDimension(dim, len(indices[dim]))
    chunks = [max(part.stop - part.start for part in parts) for parts in runs]
    kind = np.result_type(variable.dtype, np.float32)
    target = file.createVariable(name, kind, dims, fill_value=np.nan, chunksizes=chunks)
    target.setncatts(variable.attrs)
    if named := [word for word in variable.encoding.get("coordinates", "").split() if word in file.variables]:
        target.coordinates = " ".join(named)
    for block in itertools.product(*runs):
        store.recent.clear()
        wanted = [indices[dim][part] for dim, part in zip(dims, block, strict=True)]
        values = variable[tuple(slice(index[0], index[-1] + 1) for index in wanted)].values
        lacking = {key for key, found in store.recent.items() if found is None}
        absent |= lacking
        if has_fill or not lacking:
            target[block] = values[np.ix_(*(index - index[0] for index in wanted))]
        progress.advance()
    return len(absent)


def _runs(index: np.ndarray, chunk: int) -> list[slice]:
    """The parts of a rising index that lie in one chunk each."""
    cuts = [0, *(np.flatnonzero(np.diff(index // chunk)) + 1).tolist(), len(index)]
    return [slice(start, stop) for start, stop in itertools.pairwise(cuts)]
