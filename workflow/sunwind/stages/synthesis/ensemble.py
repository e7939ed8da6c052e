"""From a generator of clearness to a lazy dataset of members."""

import uuid
from collections.abc import Callable

import cftime
import dask.array as da
import numpy as np
import xarray as xr
from dask import delayed

from sunwind.core.calendars import Days
from sunwind.core.geometry.places import Places
from sunwind.core.variables import cf_attributes
from sunwind.stages.synthesis.records import top_of_atmosphere
from sunwind.store.tiles import tile_shape

FIRST_GREGORIAN_YEAR = 1583


def synthetic_axis(period: tuple[int, int]) -> xr.DataArray:
    """The Gregorian days of these years. Years that are only counted, such as 1 to 1000, have no leap days."""
    first, last = period
    if first >= FIRST_GREGORIAN_YEAR:
        days = np.arange(f"{first}-01-01", f"{last + 1}-01-01", dtype="datetime64[D]").astype("datetime64[s]")
    else:
        days = cftime.num2date(np.arange(365 * (last - first + 1)), f"days since {first:04}-01-01", "noleap")
    return xr.DataArray(days, dims="time", name="time")


def ensemble(
    generate: Callable[[int], np.ndarray],
    members: int,
    time: xr.DataArray,
    days: Days,
    places: Places,
    cells: np.ndarray,
) -> xr.Dataset:
    """Build lazy radiation from `generate`, which gives a member's clearness as (time, cells).

    Other places are missing, and dark days are 0.
    """

    def member(number: int) -> np.ndarray:
        top = top_of_atmosphere(days, places.lat[cells])
        radiation = np.full((len(days), places.size), np.nan, dtype=np.float32)
        radiation[:, cells] = np.where(top > 0, np.clip(generate(number), 0, 1) * top, 0)
        return radiation.reshape(1, len(days), *places.shape)

    task = delayed(member, name=f"member-{uuid.uuid4().hex}")
    shape = (1, len(days), *places.shape)
    values = da.concatenate([da.from_delayed(task(number), shape, np.float32) for number in range(members)])
    attributes = cf_attributes("rsds") | {"comment": "Synthetic data."}
    return xr.Dataset(
        {
            "rsds": (
                ("member", "time", *places.dims),
                values.rechunk((1, -1, *tile_shape(places.shape))),
                attributes,
            )
        },
        {
            "member": ("member", np.arange(members), {"standard_name": "realization"}),
            "time": time.variable,
            **places.coords,
        },
        {"variable": "rsds"},
    )
