"""A result as CSV or NetCDF, for tools that do not read Zarr."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import dask
import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.core.kind import HOUR
from sunwind.store.atomic import replacing
from sunwind.store.hours import BOUNDS, has_hours
from sunwind.store.netcdf import stream_netcdf
from sunwind.store.tiles import read_cells

MOST_CSV_VALUES = 200_000_000
FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{cell}" if cell.startswith(FORMULA_MARKS) or cell.lstrip().startswith(FORMULA_MARKS) else cell


@contextmanager
def csv_file(path: str | Path) -> Iterator[TextIO]:
    """Written whole or not at all. The BOM tells Excel that it is UTF-8."""
    with replacing(path) as partial, partial.open("w", encoding="utf-8-sig", newline="") as file:
        yield file


def as_sites(data: xr.DataArray) -> xr.DataArray:
    """A series without places, such as a portfolio's, as a site for each plant, or as one that bears its name."""
    if "lat" in data.coords:
        return data
    data = data.rename(plant="site") if "plant" in data.dims else data.expand_dims(site=[data.name], axis=-1)
    nowhere = ("site", np.zeros(data.sizes["site"]))
    return data.assign_coords(lat=nowhere, lon=nowhere)


def is_series(store: xr.Dataset, name: str | None) -> bool:
    """Whether this variable lies on time, and on all places that the store has."""
    space = places_of(store).dims if "lat" in store.coords else ()
    return name in store.data_vars and {"time", *space} <= set(store[name].dims)


def write_series_csv(data: xr.DataArray, path: str | Path) -> None:
    """A row for each day or hour, and each member or height, and a column for each place. A gap is empty."""
    data = as_sites(data)
    places = places_of(data)
    if "site" in places.coords:
        names = [as_text(str(site)) for site in places.coords["site"].values]
    else:
        names = [f"lat {lat:.6g} lon {lon:.6g}" for lat, lon in zip(places.lat, places.lon, strict=True)]
    others = [str(dim) for dim in data.dims if dim not in ("time", *places.dims)]
    time = data["time"].dt
    dates = [
        f"{y:04}-{m:02}-{d:02}"
        for y, m, d in zip(time.year.values, time.month.values, time.day.values, strict=True)
    ]
    if hourly := data.attrs.get("step") == HOUR or has_hours(data["time"]):
        dates = [f"{date}T{hour:02}:00Z" for date, hour in zip(dates, time.hour.values, strict=True)]
    row = ",".join(["%.6g"] * places.size)
    with csv_file(path) as file:
        csv.writer(file).writerow([*others, "time" if hourly else "date", *names])
        for index in np.ndindex(*(data.sizes[dim] for dim in others)):
            part = data.isel(dict(zip(others, index, strict=True)))
            lead = "".join(f"{as_text(str(part[dim].item())).replace(',', ' ')}," for dim in others)
            for date, values in zip(dates, read_cells(part, places, np.arange(places.size)), strict=True):
                file.write(f"{lead}{date},{(row % tuple(values.tolist())).replace('nan', '')}\r\n")


def write_long_csv(store: xr.Dataset, path: str | Path) -> None:
    """A row for each value of each variable, with a column for every coordinate: for fits, whose shapes differ."""
    columns = dict.fromkeys(
        str(key) for array in store.data_vars.values() for key in (*array.dims, *array.coords)
    )
    with csv_file(path) as file:
        csv.writer(file).writerow(["variable", *columns, "value", "units"])
        for name, array in store.data_vars.items():
            labelled = array.assign_coords(
                {key: _as_texts(coord) for key, coord in array.coords.items() if coord.dtype.kind in "OTU"}
            ).rename("value")
            rows = (labelled if array.ndim else labelled.expand_dims("variable")).to_dataframe().reset_index()
            rows = rows.assign(variable=name, units=array.attrs.get("units", ""))
            rows = rows.reindex(columns=["variable", *columns, "value", "units"])
            rows.to_csv(file, header=False, index=False, lineterminator="\r\n")


def _as_texts(labels: xr.DataArray) -> xr.Variable:
    texts = [as_text(str(label)) for label in labels.values.ravel()]
    return xr.Variable(labels.dims, np.array(texts, dtype=object).reshape(labels.shape))


def write_netcdf(store: xr.Dataset, path: str | Path) -> None:
    """Compressed NetCDF-4 in the store's own tiles, one at a time."""
    result, encoding = store.drop_encoding(), {}
    if isinstance(names := store.attrs.get("variables"), list):
        result = result.assign_attrs(variables=" ".join(names))  # CF's way to write a list
    if BOUNDS in result.coords:
        result = result.reset_coords(BOUNDS)
    for name, variable in store.variables.items():
        own: dict[str, Any] = {} if name in store.data_vars else {"_FillValue": None}
        if variable.dtype.kind in "TU" or (variable.dtype.kind == "O" and name not in ("time", BOUNDS)):
            # As characters, labels are auxiliary coordinates. CF allows only numbers in the others.
            labels = np.array(variable.values.tolist(), dtype=object)
            result[name] = xr.Variable(variable.dims, labels, variable.attrs)
            own = {"dtype": "S1", "char_dim_name": f"{name}_length"}
        elif name in ("time", BOUNDS):
            own |= {key: store["time"].encoding[key] for key in ("units", "calendar", "dtype")}
        elif name in store.data_vars and variable.ndim and variable.size:
            tile = tuple(map(min, variable.encoding["chunks"], variable.shape))
            result[name] = result[name].variable.chunk(tile)
            own = {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": tile}
        encoding[name] = own
    with replacing(path) as partial, dask.config.set(scheduler="synchronous"):
        stream_netcdf(partial, result, encoding=encoding, unlimited_dims=list({"time"} & set(result.dims)))
