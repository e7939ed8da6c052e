"""What a stage gets from Python has not been through ingest. This brings it to the stores' form, or refuses it.

Whatever is changed is changed lazily. What needs a look at the values is left to `sunwind.load`.
"""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.kind import HOUR
from sunwind.core.units import Conversion, conversion
from sunwind.core.variables import VARIABLES
from sunwind.stages.common.preparing import in_days, is_hourly, utc_offset_of, with_utc_offset
from sunwind.stages.contract import SAME, Role, Stage
from sunwind.store.days import check_every_hour
from sunwind.store.reading import main_series, only_variable, variables_of, with_own_provenance


def checked_data(stage: Stage, key: str, role: Role, data: Any) -> xr.DataArray | xr.Dataset:
    """The argument `key` as its role takes it. A dataset keeps the companions of its variable, such as its error."""
    if not isinstance(data, xr.DataArray | xr.Dataset):
        raise InputError(f"`{key}` is a {type(data).__name__}, but xarray data is needed. Use sunwind.load.")
    holds = _variables(stage, role)
    if isinstance(data, xr.DataArray):
        if is_hourly(data) and not role.keeps_hours:
            data = main_series(in_days(data.to_dataset().assign_attrs(data.attrs, variable=data.name)))
        return _series(key, role, holds, data)
    main = _main_variable(key, holds, data)
    data = only_variable(data, main)
    if role.keeps_hours and is_hourly(data):
        data = data.assign({main: data[main].assign_attrs(step=HOUR)})
    else:
        data = in_days(data)
    arrays = {main: _series(key, role, holds, data[main])}
    for name, array in data.data_vars.items():
        if str(name).startswith(f"{main}_"):
            arrays[str(name)] = placed(key, array) if is_hourly(data) else _daily(key, placed(key, array))
    return with_utc_offset(xr.Dataset(arrays, attrs={**data.attrs, "variable": main}), utc_offset_of(data))


def checked_variables(stage: Stage, key: str, role: Role, given: Any) -> dict[str, xr.DataArray]:
    """The argument of a role that takes several variables, from one dataset or a list, by variable."""
    found: dict[str, xr.DataArray] = {}
    for data in given if isinstance(given, list | tuple) else [given]:
        held = [name for name in role.variables if isinstance(data, xr.Dataset) and name in data.data_vars]
        alone = [only_variable(data.assign_attrs(variables=held), name) for name in held] or [data]
        for each in (checked_data(stage, key, role, part) for part in alone):
            series = main_series(each) if isinstance(each, xr.Dataset) else each
            if found.setdefault(str(series.name), series) is not series:
                raise InputError(f"`{key}` holds {series.name} twice. Leave one out.")
    if not found:
        raise InputError(f"`{key}` is empty. Give data with {' or '.join(role.variables)}.")
    return {name: found[name] for name in role.variables if name in found}


def _variables(stage: Stage, role: Role) -> list[str]:
    """What the role can use, whichever variable the stage works on."""
    main = next((each.variables for each in stage.task.roles if each.main), ())
    return list(dict.fromkeys(name.replace(SAME, own) for name in role.variables for own in main or [""]))


def _main_variable(key: str, holds: list[str], data: xr.Dataset) -> str:
    # Files bring bounds and grid mappings as variables too.
    series = [str(name) for name, array in data.data_vars.items() if array.ndim]
    names = variables_of(data) or [name for name in series if not name.endswith(("_bnds", "_bounds"))]
    fitting = [name for name in names if name in holds] or names
    if len(fitting) != 1:
        raise InputError(
            f"`{key}` holds several variables. Pick one, as in {key}['{(*fitting, 'rsds')[0]}']."
        )
    return fitting[0]


def _series(key: str, role: Role, holds: list[str], data: xr.DataArray) -> xr.DataArray:
    if role.is_table and role.is_table(data):
        return _daily(key, data) if "time" in data.dims else placed(key, data)
    name = str(data.name)
    if data.name is None or (holds and name not in holds):
        found = "has no name" if data.name is None else f"is named '{name}'"
        raise InputError(
            f"`{key}` {found}, but must bear that of its variable: {' or '.join(holds) or 'such as rsds'}. "
            f"If it holds that, use sunwind.load({key}, '{(*holds, 'rsds')[0]}')."
        )
    # Clear-sky radiation has the units of its variable.
    if (variable := name.removesuffix("cs") if holds else name) in VARIABLES:
        _check_units(key, variable, data.attrs.get("units"))
    if data.dtype.kind != "f":
        data = data.astype(np.float32)
    if name != "sfcWind" and utc_offset_of(data) is not None and "height" not in data.dims:
        data = data.drop_vars("height", errors="ignore")  # in sunwind's datasets it is the wind's
    data = placed(key, with_own_provenance(data, name))
    if role.keeps_hours and _holds_hours(key, role, data):
        return data if data.indexes["time"].is_monotonic_increasing else data.sortby("time")
    return _daily(key, data, or_monthly=role.step == "month")


def _holds_hours(key: str, role: Role, data: xr.DataArray) -> bool:
    """Only the attribute `step` says that stamps start their hours, and xarray's `resample` leaves it as it was."""
    has_time = "time" in data.dims and hasattr(data["time"], "dt") and data.sizes["time"] > 0
    is_finer = has_time and data.indexes["time"].floor("D").has_duplicates
    if is_finer and is_hourly(data):
        check_every_hour(data["time"])
        return True
    if is_finer or role.step == HOUR:
        found = "has several values a day, but " if is_finer else ""
        raise InputError(
            f"`{key}` {found}is not known to hold hourly means, stamped at their start in UTC. "
            f"Pass it through sunwind.load({key}, '{data.name}', step='hour', stamps=...)."
        )
    data.attrs = {name: value for name, value in data.attrs.items() if name != "step"}
    return False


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


def placed(role: str, data: Any) -> Any:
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


def _daily(role: str, data: xr.DataArray, or_monthly: bool = False) -> xr.DataArray:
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
    if len(steps) and steps.min() > 1 and not or_monthly:
        raise InputError(
            f"`{role}` has a value every {steps.min()} days at best, but daily means are needed."
        )
    return data if days.equals(data.indexes["time"]) else data.assign_coords(time=days.values)
