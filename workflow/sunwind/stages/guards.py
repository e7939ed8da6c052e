"""What a stage gets from Python has not been through ingest. This brings it to the stores' form, or refuses it.

Whatever is changed is changed lazily. What needs a look at the values is left to `sunwind.load`.
"""

import functools
import inspect
import os
import typing
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.core.units import Conversion, conversion
from sunwind.core.variables import VARIABLES
from sunwind.stages.keywords import check_keywords, refuse_unknown
from sunwind.store.provenance import with_kriging_error

HOLDS = {"radiation": ("rsds", "rlds"), "wind": ("sfcWind",), "energy": ("sfcWind",), "synthesis": ("rsds",)}
FIELDS = ("psl", "zg")
IN_EVERY_FIT = {
    "regrid": "has_data",
    "regression": "coefficient",
    "radiation": "limit",
    "wind": "cell",
    "energy": "capacity",
}
FURTHER_OPTIONS = {
    "wind": ["covariance", "transport", "clusters", "seed"],
    "regrid": ["covariance", "smoothness", "nugget", "transform", "train"],
}


def guarded(function: Callable[..., Any], stage: str) -> Callable[..., Any]:
    signature = inspect.signature(function)
    known = [key for key in signature.parameters if key != "options"]
    known += FURTHER_OPTIONS[stage] if "options" in signature.parameters else []

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        refuse_unknown(keywords, known)
        bound = signature.bind(*arguments, **keywords)
        given = bound.arguments
        for role, value in given.items():
            given[role] = _argument(stage, role, value, signature.parameters[role].annotation)
        check_keywords(stage, {**given, **given.get("options", {})})
        return function(*bound.args, **bound.kwargs)

    return call


def _argument(stage: str, role: str, value: Any, expected: Any) -> Any:
    kinds = typing.get_args(expected) or (expected,)
    is_data = isinstance(value, xr.DataArray | xr.Dataset)
    if role == "fit":
        if not isinstance(value, xr.Dataset) or not _is_fit(stage, value):
            raise InputError(f"`fit` is no fitted state of {stage}. Pass first what its `fit` returned.")
    elif role == "target" and not isinstance(value, Places):
        if not is_data:
            raise InputError(
                "`target` is data whose places to take, or a grid: xr.Dataset(coords={'lat': ..., 'lon': ...})."
            )
        return _placed(role, value)
    elif role in ("predictors", "futures") and value is not None:
        if is_data or not isinstance(value, Mapping):
            raise InputError(f"`{role}` maps names to data. Write {role}={{'name': data}}.")
        keep = role == "predictors" or "Dataset" in str(expected)
        return {name: _data(stage, str(name), entry, whole=keep) for name, entry in value.items()}
    elif role == "reference" and stage in ("wind", "regression") and isinstance(value, xr.Dataset):
        whole = with_kriging_error(_data(stage, role, value, whole=True))
        return whole if xr.Dataset in kinds else whole[whole.attrs["variable"]]
    elif isinstance(value, xr.DataArray) and value.ndim == 0 and {int, float} & set(kinds):
        return value.values.tolist()
    elif is_data or (value is not None and set(kinds) <= {xr.DataArray, xr.Dataset, type(None)}):
        return _data(stage, role, value, whole=xr.Dataset in kinds)
    elif role == "compare" and isinstance(value, str):
        return [value]
    return _as_python(value)


def _as_python(value: Any) -> Any:
    """An option in Python's own types, as only those are held to the rules of a study."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Decimal | Fraction):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, range | pd.Index):
        return np.asarray(value).tolist()
    if type(value) in (list, tuple):
        return type(value)(map(_as_python, value))
    if isinstance(value, dict):
        return {_as_python(key): _as_python(each) for key, each in value.items()}
    return value


def _is_fit(stage: str, dataset: xr.Dataset) -> bool:
    if stage in IN_EVERY_FIT:
        return IN_EVERY_FIT[stage] in dataset
    return not any("time" in array.dims for name, array in dataset.data_vars.items() if name in VARIABLES)


def _data(stage: str, role: str, data: Any, whole: bool) -> Any:
    """`whole` keeps a dataset's further variables, such as its kriging error."""
    if isinstance(data, xr.DataArray):
        return _series(stage, role, data)
    if not isinstance(data, xr.Dataset):
        raise InputError(f"`{role}` is a {type(data).__name__}, but xarray data is needed. Use sunwind.load.")
    main = data.attrs.get("variable")
    if main not in data.data_vars:
        # Files bring bounds and grid mappings as variables too.
        names = [
            name for name, array in data.data_vars.items() if not str(name).endswith(("_bnds", "_bounds"))
        ]
        names = [name for name in names if data[name].ndim]
        if len(names) != 1:
            raise InputError(f"`{role}` holds several variables. Pick one, as in {role}['rsds'].")
        main = names[0]
    series = _series(stage, role, data[main])
    if not whole:
        return series
    others = {name: array for name, array in data.data_vars.items() if str(name).startswith(f"{main}_")}
    extras = {name: _daily(role, _placed(role, array)) for name, array in others.items()}
    return xr.Dataset({series.name: series, **extras}, attrs={**data.attrs, "variable": series.name})


def _series(stage: str, role: str, data: xr.DataArray) -> xr.DataArray:
    if role == "circulation" and data.dims == ("time",):  # a catalogue of types
        return _daily(role, data)
    if role == "monthly_means" and "month" in data.dims and data.name == "clearness":
        return _placed(role, data)
    is_field = stage == "synthesis" and role in ("circulation", "data", "baseline")
    holds = FIELDS if is_field else ("tas",) if role == "temperature" else HOLDS.get(stage, ())
    name = str(data.name)
    variable = name.removesuffix("cs") if role == "clear_sky" else name
    if data.name is None or (holds and variable not in holds):
        found = "has no name" if data.name is None else f"is named '{name}'"
        raise InputError(
            f"`{role}` {found}, but must bear that of its variable: {' or '.join(holds) or 'such as rsds'}. "
            f"If it holds that, use sunwind.load({role}, '{(*holds, 'rsds')[0]}')."
        )
    if variable in VARIABLES:
        _check_units(role, variable, data.attrs.get("units"))
    if data.dtype.kind != "f":
        data = data.astype(np.float32)
    return _daily(role, _placed(role, data))


def _check_units(role: str, variable: str, units: str | None) -> None:
    needed = VARIABLES[variable].units
    if not units:
        raise InputError(
            f"`{role}` has no `units` attribute. If it is in {needed}, use {role}.assign_attrs(units='{needed}'). "
            f"Else convert it with sunwind.load({role}, '{variable}', units=...)."
        )
    if conversion(units, variable) != Conversion(1.0):
        raise InputError(
            f"`{role}` is in {units}, but {needed} is needed. Convert it with sunwind.load({role}, '{variable}')."
        )


def _placed(role: str, data: Any) -> Any:
    """With `lat` and `lon` so named, ascending on a regular grid, and the spatial dimensions last."""
    long_names = {"latitude": "lat", "longitude": "lon"}
    data = data.rename(
        {
            long: short
            for long, short in long_names.items()
            if long in data.coords and short not in data.coords
        }
    )
    if "lat" not in data.coords or "lon" not in data.coords or not (data["lat"].dims and data["lon"].dims):
        raise InputError(
            f"`{role}` needs `lat` and `lon` coordinates along its spatial dimensions. Keep a single place as "
            "a list, as in .sel(lat=[52], lon=[5]), or pass the data through sunwind.load."
        )
    space = list(dict.fromkeys((*data["lat"].dims, *data["lon"].dims)))
    if space == ["lat", "lon"]:
        if data["lon"].min() >= 180 or (data["lon"].max() > 180 and _spans_greenwich(data["lon"].values)):
            data = data.assign_coords(lon=data["lon"].copy(data=(data["lon"].values + 180) % 360 - 180))
        for axis in space:
            if not data.indexes[axis].is_monotonic_increasing:
                data = data.sortby(axis)
    elif len(space) == 1 and space != ["site"] and "site" not in data.coords:
        data, space = data.rename({space[0]: "site"}), ["site"]
    if space == ["site"] and data["site"].dtype.kind not in "OTU":
        data = data.assign_coords(site=data["site"].values.astype(str).astype(object))
    return data.transpose("member", "time", ..., *space, missing_dims="ignore")


def _spans_greenwich(lon: np.ndarray) -> bool:
    """Whether a cut of 0..360 has its widest gap inside, as one of Europe has."""
    ordered = np.sort(lon)
    return len(lon) > 1 and bool(np.diff(ordered).max() > 1.5 * (360 - np.ptp(ordered)))


def _daily(role: str, data: xr.DataArray) -> xr.DataArray:
    """In order, and stamped 00:00."""
    mend = f"Pass it through sunwind.load({role}, '{data.name}')."
    if "time" not in data.dims or not hasattr(data["time"], "dt") or not data.sizes["time"]:
        raise InputError(f"`{role}` needs a dimension `time` that holds dates, and at least one. {mend}")
    if not data.indexes["time"].is_monotonic_increasing:
        data = data.sortby("time")
    days = data.indexes["time"].floor("D")
    steps = np.diff(days.values).astype("timedelta64[D]").astype(int)
    if len(steps) and steps.min() < 1:
        raise InputError(f"`{role}` has several values a day, but daily means are needed. {mend}")
    if len(steps) and steps.min() > 1 and role != "monthly_means":
        raise InputError(
            f"`{role}` has a value every {steps.min()} days at best, but daily means are needed."
        )
    return data if days.equals(data.indexes["time"]) else data.assign_coords(time=days.values)
