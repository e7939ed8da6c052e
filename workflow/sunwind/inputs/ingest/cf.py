"""The reader of CF datasets, from NetCDF or Zarr: finds the variable and names its dimensions."""

import re
from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.variables import BY_PLACE
from sunwind.inputs.ingest import cf_levels, cf_time, power_time, repeats
from sunwind.inputs.ingest.cf_places import as_text, find_places
from sunwind.inputs.ingest.fields import ENDING, Field, find_fields
from sunwind.inputs.ingest.piece import Piece
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.stated import units_in_name

LOST_ERRORS = (
    "This is a result of sunwind, and its errors and the years that it rests on are not read. Energy from it can be "
    "biased, and P90 too high. Name the task that made it instead, or from Python pass its result whole."
)


def read(spec: OneVariable, dataset: xr.Dataset, source: str) -> Iterator[Piece]:
    """`dataset` is lazy and unpacked, with time still as numbers (containers.UNDECODED)."""
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    standard_names = {
        str(name): str(array.attrs.get("standard_name", ""))
        for name, array in dataset.data_vars.items()
        if array.ndim and array.dtype.kind in "fiu" and name not in bounds
    }
    with dataset:  # closed files reopen when their values are read
        for field in find_fields(spec, standard_names, source):
            try:
                for part in _parts(dataset, field.name):
                    if part[field.name].size:
                        piece = _piece(spec, part, field, source)
                        yield power_time.from_netcdf(spec, piece, field.name, dataset.attrs)
            except InputError as error:
                raise InputError(f"in {source}, {error}") from None


def _parts(dataset: xr.Dataset, name: str) -> Iterator[xr.Dataset]:
    """Split what has no single time axis: ragged stations, and ERA5's final and preliminary data."""
    dims = dataset[name].dims
    for variable in dataset.variables.values():
        if (samples := variable.attrs.get("sample_dimension")) in dims:
            counts = np.nan_to_num(variable.values).astype(np.int64)
            for station, (count, end) in enumerate(zip(counts, np.cumsum(counts), strict=True)):
                yield dataset.isel({variable.dims[0]: station, samples: slice(end - count, end)})
            return
        if (stations := variable.attrs.get("instance_dimension")) and variable.dims[0] in dims:
            owners = variable.values
            for station in range(dataset.sizes[stations]):
                yield dataset.isel({stations: station, variable.dims[0]: np.flatnonzero(owners == station)})
            return
    time = dataset.variables[cf_time.time_name(dataset, name)]
    if time.ndim == 2 and str(dataset.attrs.get("featureType")).lower() == "timeseries":
        for station, stamps in enumerate(time.values):
            yield dataset.isel({time.dims[0]: station, time.dims[1]: np.flatnonzero(np.isfinite(stamps))})
    elif "expver" in dims:
        yield from (dataset.isel(expver=version) for version in range(dataset.sizes["expver"]))
    else:
        yield dataset


def _along(dataset: xr.Dataset, dims: tuple, *but: str) -> Iterator[tuple[str, np.ndarray]]:
    """The variables that have just these dimensions, like the columns of a table."""
    for name, variable in dataset.variables.items():
        if variable.dims == dims and name not in but:
            yield str(name), variable.values if variable.dtype.kind in "fiu" else as_text(variable.values)


def _piece(spec: OneVariable, dataset: xr.Dataset, field: Field, source: str) -> Piece:
    dataset = cf_levels.select(dataset, field.name, spec.select)
    time_name = cf_time.time_name(dataset, field.name)
    time = dataset.variables[time_name]
    if time.ndim > 1:
        raise InputError(f"time has the dimensions {time.dims}. Pick one forecast step with `select`.")
    places, names = find_places(dataset, field.name, time.dims)
    names |= dict.fromkeys(map(str, time.dims), "time")
    dataset, leading, labels = cf_levels.leading_dimensions(spec, dataset, field.name, set(names))
    names |= leading

    values = dataset.variables[field.name].copy(deep=False)
    attrs, encoding = values.attrs, values.encoding
    chunks = {names[dim]: size for dim, size in encoding.get("preferred_chunks", {}).items() if dim in names}
    values.dims = tuple(names[str(dim)] for dim in values.dims)
    stamps, bounds, calendar = cf_time.decode(dataset, time_name)
    step_type = attrs.get("GRIB_stepType")
    notes = [LOST_ERRORS] if {*BY_PLACE, f"{field.name}_daily_sd"} & set(dataset.variables) else []
    height = cf_levels.wind_height(spec, dataset, field, notes)
    return Piece(
        source=source,
        values=values,
        places=places,
        stamps=stamps,
        bounds=bounds,
        calendar=calendar,
        units=str(attrs.get("units", attrs.get("unit", attrs.get("Units", "")))).strip()
        or units_in_name(spec.variable, field.name, str(attrs.get("long_name", ""))),
        stamps_end=step_type in ("accum", "avg") or field.name in ENDING,
        instants=step_type == "instant" or bool(re.search(r"time: *point", str(attrs.get("cell_methods")))),
        accumulated=step_type == "accum" or bool(re.search(r"time: *sum", str(attrs.get("cell_methods")))),
        component=field.component,
        height=height,
        pressure=cf_levels.pressure_of(dataset, field.name),
        labels=labels,
        chunks=chunks,
        utc_by_convention=True,
        told_apart=repeats.told_apart(stamps, _along(dataset, time.dims, field.name, time_name)),
        resolution=abs(float(np.ravel(encoding.get("scale_factor", 0.0))[0])),
        notes=tuple(notes),
    )
