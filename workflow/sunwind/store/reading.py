"""Opens result stores. docs/results.md describes the format."""

import json
from pathlib import Path
from typing import Any, TypeVar

import xarray as xr

from sunwind import __version__
from sunwind.core.errors import InputError
from sunwind.core.variables import BY_PLACE

FORMAT_VERSION = 1

Data = TypeVar("Data", xr.DataArray, xr.Dataset)


def open_store(path: str | Path) -> xr.Dataset:
    """Open lazily and without Dask: stages read the cells that they need, tile by tile."""
    store = xr.open_zarr(Path(path).absolute(), chunks=None, consolidated=True)
    if store.attrs.get("sunwind_format", FORMAT_VERSION) > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later sunwind than {__version__}. Upgrade sunwind.")
    return store


def open_series(path: str | Path) -> xr.DataArray:
    """The main variable of a store."""
    return main_series(open_store(path))


def main_series(dataset: xr.Dataset) -> xr.DataArray:
    """The variable that a dataset's attribute `variable` names."""
    return dataset[dataset.attrs["variable"]]


def variables_of(dataset: xr.Dataset) -> list[str]:
    """The variables that a dataset stands for, without their companions such as `rsds_sd`."""
    named = dataset.attrs.get("variables", [dataset.attrs.get("variable")])
    if isinstance(named, str):  # as a NetCDF file has it
        named = named.split()
    return [name for name in named if name in dataset.data_vars]


def only_variable(dataset: xr.Dataset, variable: str) -> xr.Dataset:
    """A dataset of several variables, as if it had been made of this one alone."""
    if "variables" not in dataset.attrs:
        return dataset
    others = [name for name in variables_of(dataset) if name != variable]
    companions = (name for name in map(str, dataset.data_vars) if name.startswith(f"{variable}_"))
    result = dataset[[variable, *(name for name in companions if name not in others)]]
    if variable != "sfcWind":
        result = result.drop_vars("height", errors="ignore")
    result = with_own_provenance(result, variable)
    result.attrs = {key: value for key, value in dataset.attrs.items() if key != "variables"}
    return result.assign_attrs(variable=variable)


def with_own_provenance(data: Data, variable: str) -> Data:
    """Of the coordinates that say what each of several variables rests on, keep this one's, under their usual names."""
    own = {f"{variable}_{name}": name for name in BY_PLACE if f"{variable}_{name}" in data.coords}
    data = data.rename(own) if own else data
    others = [name for name in map(str, data.coords) if name.endswith(tuple(f"_{end}" for end in BY_PLACE))]
    return data.drop_vars(others) if others else data


def attributes_of(path: str | Path) -> dict[str, Any]:
    """A store's own attributes, without opening it; none for any other file."""
    file = Path(path, ".zattrs")
    return json.loads(file.read_text(encoding="utf-8")) if file.is_file() else {}
