"""Takes a stage that knows nothing of members through all members of its input."""

import logging
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import dask
import dask.array as da
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.store import notes
from sunwind.store.reading import main_series

MOST_BYTES_AT_ONCE = 500_000_000

Data = TypeVar("Data", xr.DataArray, xr.Dataset)


def members_of(data: xr.DataArray | xr.Dataset) -> list[Hashable]:
    """The labels of the data's members. The draws beside a kriged field are none."""
    series = main_series(data) if isinstance(data, xr.Dataset) else data
    members = series["member"].values.tolist() if "member" in series.dims else []
    if len(set(members)) < len(members):
        raise InputError(
            "several members have the same label. Give each its own, as in "
            "data.assign_coords(member=range(data.sizes['member']))."
        )
    return members


def one_member(data: Data, member: Hashable | None = None) -> Data:
    """The member with this label if the data has it, and else the first. Data without members is returned whole."""
    if not (members := members_of(data)):
        return data
    return data.isel(member=members.index(member) if member in members else 0, drop=True)


def shared_members(datasets: Iterable[xr.DataArray | xr.Dataset]) -> list[Hashable]:
    """The members that datasets are applied by together. One without members serves every member."""
    found = [members for data in datasets if (members := members_of(data))]
    if any(set(members) != set(found[0]) for members in found):
        counts = " and ".join(str(len(members)) for members in found)
        raise InputError(
            f"the datasets have different members ({counts} of them), so they cannot be paired. "
            "Give all the same `members` or `select`."
        )
    return found[0] if found else []


def first_member_warning(what: str, members: Sequence[Hashable]) -> str:
    return (
        f"{what} has {len(members):,} members. The fit and its scores rest on the first, {members[0]}; "
        "one fit serves all members, so the differences between them are kept."
    )


def over_members(apply: Callable[[Hashable | None], xr.Dataset], members: Sequence[Hashable]) -> xr.Dataset:
    """The results of `apply` for each member, joined along `member`. Without members, that of `apply(None)`."""
    if not members:
        return apply(None)
    with _each_warning_once():
        first = apply(members[0])
        if "member" in first.dims:
            raise InputError(
                "the data has members of its own, so the result has no room for more. Remove `members`."
            )
        # Some stages compute at once, and their members may not fit into memory together.
        postponed = not main_series(first).chunks and first.nbytes * len(members) > MOST_BYTES_AT_ONCE
        results = [
            first,
            *(_later(apply, member, first) if postponed else apply(member) for member in members[1:]),
        ]
    series = [name for name, array in first.data_vars.items() if "time" in array.dims]
    joined = xr.concat(
        results, "member", data_vars=series, coords="minimal", compat="override", join="override"
    )
    if warnings := notes.warnings_of(*results):
        joined.attrs["warnings"] = "\n".join(warnings)
    return joined.assign_coords(member=("member", list(members), {"standard_name": "realization"}))


def _later(apply: Callable[[Hashable], xr.Dataset], member: Hashable, like: xr.Dataset) -> xr.Dataset:
    """One member's result, shaped like the first's, and computed only when it is written."""
    task = dask.delayed(apply)(member)
    arrays = {
        name: da.from_delayed(task[name].values, array.shape, dtype=array.dtype)
        for name, array in like.data_vars.items()
    }
    return like.copy(data=arrays)


@contextmanager
def _each_warning_once() -> Iterator[None]:
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in said
        said.add(record.getMessage())
        return new

    notes.log.addFilter(is_new)
    try:
        yield
    finally:
        notes.log.removeFilter(is_new)
