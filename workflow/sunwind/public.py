"""How a package offers its public functions: imported on first use, and guarded against unprepared data.

Scripts import the modules themselves, so a job neither loads nor depends on more than it uses.
"""

import functools
import importlib
import inspect
import typing
from collections.abc import Callable, Mapping
from typing import Any

from sunwind.errors import InputError
from sunwind.variables import VARIABLES


def offer(package: str, **modules: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, given the module within it that holds each name."""

    @functools.cache
    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        module = importlib.import_module(f"{package}.{modules[name]}")
        if modules[name] == name:
            return module
        found = getattr(module, name)
        is_stage = package != __package__  # `sunwind.load` is there to take unprepared data
        return _guarded(found) if is_stage else found

    return find


def _guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        bound = signature.bind(*arguments, **keywords)
        for role, value in bound.arguments.items():
            if role != "fit":
                bound.arguments[role] = _prepared(role, value, signature.parameters[role].annotation)
        return function(*bound.args, **bound.kwargs)

    return call


def _prepared(role: str, value: Any, expected: Any) -> Any:
    import xarray as xr

    kinds = typing.get_args(expected) or (expected,)
    if isinstance(value, xr.Dataset):
        main = value.attrs.get("variable")
        if main in value.data_vars:
            _prepared(role, value[main], xr.DataArray)
        if xr.DataArray in kinds and xr.Dataset not in kinds:
            if main not in value.data_vars and len(value.data_vars) != 1:
                raise InputError(f"`{role}` holds several variables. Pick one, as in {role}['rsds'].")
            return _prepared(role, value[main if main in value else next(iter(value))], xr.DataArray)
    elif isinstance(value, xr.DataArray):
        _check_units(role, str(value.name), value.attrs.get("units"))
    elif isinstance(value, Mapping):
        inner = typing.get_args(kinds[0])[-1] if typing.get_origin(kinds[0]) is Mapping else kinds[-1]
        return {name: _prepared(str(name), entry, inner) for name, entry in value.items()}
    return value


def _check_units(role: str, variable: str, units: str | None) -> None:
    from sunwind.units import Conversion, conversion

    if variable in VARIABLES and units and conversion(units, variable) != Conversion(1.0):
        raise InputError(
            f"`{role}` is in {units}, but {VARIABLES[variable].units} is needed. "
            f"Convert it with sunwind.load({role}, '{variable}')."
        )
