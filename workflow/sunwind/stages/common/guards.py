"""Holds a call from Python to the rules of a study, and does around it what a study's jobs do."""

import functools
import inspect
import os
import typing
from collections.abc import Callable, Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.stages.common.arrays import checked_data, checked_variables, placed
from sunwind.stages.common.keywords import check_keywords, refuse_unknown
from sunwind.stages.common.members import (
    first_member_warning,
    members_of,
    one_member,
    over_members,
    shared_members,
)
from sunwind.stages.common.preparing import utc_offset_of, with_utc_offset
from sunwind.stages.contract import Role, Stage
from sunwind.store.notes import warn
from sunwind.store.provenance import with_kriging_error
from sunwind.store.reading import main_series

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

DATA = (xr.DataArray, xr.Dataset)
LIKE_THE_DRIVING_ROLE = ("data", "baseline", "futures")
MAPPINGS = ("predictors", "futures")


def guarded(
    stage: Stage, *further_roles: Role
) -> Callable[[Callable[Parameters, Result]], Callable[Parameters, Result]]:
    """Makes a function of a stage's api.py public: its arguments are held to the stage's roles and keys.

    A function called `apply` is mapped over the members of what it is applied to. `further_roles` describe
    parameters that take data and are no key of the stage.
    """
    roles = {role.key: role for role in (*stage.task.roles, *further_roles)}
    if driving := stage.task.driving_role():
        roles = dict.fromkeys(LIKE_THE_DRIVING_ROLE, driving) | roles

    def guard(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def call(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Any:
            refuse_unknown(keywords, list(signature.parameters))
            given = signature.bind(*arguments, **keywords).arguments
            for key, value in given.items():
                role = roles.get(key, Role(key))
                given[key] = _argument(stage, key, role, value, signature.parameters[key].annotation)
            check_keywords(stage.task, given)
            data = {key: roles[key] for key in given if key in roles and _datasets(given[key])}
            run = _applied if function.__name__ == "apply" else _fitted
            return run(function, given, data)

        return call

    return guard


def _fitted(function: Callable[..., Any], given: dict[str, Any], roles: Mapping[str, Role]) -> Any:
    """The result of any function but `apply`. It gets the first member of data whose members it cannot use."""
    mapped = [key for key, role in roles.items() if role.members == "mapped" and not role.only_places]
    result = function(**given | {key: _member(given[key], None) for key in mapped})
    if not isinstance(result, xr.Dataset):
        return result
    for key in mapped:
        for members in dict.fromkeys(tuple(members_of(data)) for data in _datasets(given[key])):
            if len(members) > 1:
                warn(result, first_member_warning(f"`{key}`", members))
    main = next((given[key] for key, role in roles.items() if role.main), None)
    return result if main is None else with_utc_offset(result, utc_offset_of(_datasets(main)[0]))


def _applied(function: Callable[..., Any], given: dict[str, Any], roles: Mapping[str, Role]) -> xr.Dataset:
    driving = [key for key, role in roles.items() if role.drives and role.members != "refused"]
    applied_to = [key for key in driving if key != "baseline"]
    members = shared_members(data for key in applied_to for data in _datasets(given[key]))
    # A function that draws random numbers is told the member, as a job is.
    is_told = members and "member" in inspect.signature(function).parameters

    # One member that was picked with `.sel` is still compared with its own baseline.
    labelled = (data for key in applied_to for data in _datasets(given[key]) if "member" in data.coords)
    picked = next((data["member"].item() for data in labelled if not data["member"].dims), None)

    def applied(member: Hashable | None) -> xr.Dataset:
        own = {key: _member(given[key], picked if member is None else member) for key in driving}
        return function(**given | own | ({"member": member} if is_told else {}))

    result = over_members(applied, members)
    days_of = next((given[key] for key in applied_to if roles[key].main), given["fit"])
    return with_utc_offset(result, utc_offset_of(_datasets(days_of)[0]))


def _datasets(value: Any) -> list[Any]:
    """The xarray data in an argument, which may map names to data."""
    return [
        data for data in (value.values() if isinstance(value, dict) else [value]) if isinstance(data, DATA)
    ]


def _member(value: Any, member: Hashable | None) -> Any:
    if isinstance(value, dict):
        return {name: one_member(data, member) for name, data in value.items()}
    return one_member(value, member)


def _argument(stage: Stage, key: str, role: Role, value: Any, expected: Any) -> Any:
    kinds = set(typing.get_args(expected) or (expected,))
    is_data = isinstance(value, DATA)
    if key == "fit":
        if not isinstance(value, xr.Dataset) or not stage.is_fit(value):
            raise InputError(f"`fit` is no fitted state of {stage.name}. Pass first what its `fit` returned.")
        return value
    if role.only_places and not isinstance(value, Places):
        if not is_data:
            raise InputError(
                f"`{key}` is data whose places to take, or a grid: xr.Dataset(coords={{'lat': ..., 'lon': ...}})."
            )
        return placed(key, value)
    if key in MAPPINGS and value is not None:
        if is_data or not isinstance(value, Mapping):
            raise InputError(f"`{key}` maps names to data. Write {key}={{'name': data}}.")
        checked = checked_variables if role.several else checked_data
        return {name: checked(stage, str(name), role, entry) for name, entry in value.items()}
    if role.several and value is not None:
        return checked_variables(stage, key, role, value)
    if isinstance(value, xr.DataArray) and value.ndim == 0 and {int, float} & kinds:
        return value.values.tolist()
    if is_data or (value is not None and kinds <= {*DATA, type(None)}):
        data = checked_data(stage, key, role, value)
        if role.kriging_error and isinstance(data, xr.Dataset):
            data = with_kriging_error(data)
        return main_series(data) if isinstance(data, xr.Dataset) and not role.companions else data
    if key == "compare" and isinstance(value, str):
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
