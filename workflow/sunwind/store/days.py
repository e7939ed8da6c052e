"""Daily means of an hourly dataset, for the roles that need days."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.kind import DAY
from sunwind.store.hours import seconds_of, stamps_like

HOUR_SECONDS = 3600
DAY_SECONDS = 86400


class WholeDays:
    """The days of a UTC offset on an hourly axis, and the hours that each is made of."""

    def __init__(self, time: xr.DataArray, utc_offset: float) -> None:
        starts = seconds_of(time)
        if (starts % HOUR_SECONDS).any() or len(np.unique(starts)) < len(starts):
            raise InputError(
                "hourly data must be stamped once at each full hour of UTC. Pass it through sunwind.load."
            )
        offset = round(HOUR_SECONDS * utc_offset)
        days = _days(starts + offset)
        if not len(days):
            raise InputError(
                "the hourly data holds no whole day, and daily means are needed. Give it more hours."
            )
        self._rows, self._weights = _hours_of(days * DAY_SECONDS - offset, starts)
        self.dates = stamps_like(time, days * DAY_SECONDS)

    def means(self, hours: np.ndarray) -> np.ndarray:
        """Average (hour, ...) values to (day, ...). A day that lacks an hour is missing."""
        total = np.zeros((len(self.dates), *hours.shape[1:]))
        for own, weight in zip(self._rows, self._weights, strict=True):
            total += weight * hours[own].astype(np.float64)
        total[(self._rows < 0).any(axis=0)] = np.nan
        return total


def daily_means(dataset: xr.Dataset) -> xr.Dataset:
    """Lazy means over the days of the dataset's `utc_offset`.

    A day that lacks an hour is missing. Under a fractional offset, the hour across midnight is shared between its
    two days. Each block of places is averaged alone, so memory is one tile of hours.
    """
    if "time" not in dataset.dims or not dataset.sizes["time"]:
        raise InputError("the hourly data needs a dimension `time` with at least one hour.")
    time = dataset["time"]
    starts = seconds_of(time)
    if len(starts) > 1 and np.diff(np.sort(starts)).min() >= DAY_SECONDS:
        return _labelled_daily(dataset)  # xarray's `resample` leaves the attribute `step` as it was
    check_every_hour(time)
    whole = WholeDays(time, dataset.attrs.get("utc_offset", 0))
    result = dataset.drop_dims("time").assign_coords(time=whole.dates)
    for name, array in dataset.data_vars.items():
        if "time" in array.dims and array.dtype.kind in "fiu":
            result[name] = _lazy_means(array.variable, whole)
    return _labelled_daily(result)


def check_every_hour(time: xr.DataArray) -> None:
    """Refuse means of several hours, which xarray's `resample` leaves labelled as hourly."""
    steps = np.diff(np.sort(seconds_of(time)))
    if len(steps) and steps.min() > HOUR_SECONDS:
        raise InputError(
            f"the data is labelled as hourly, but has a value every {steps.min() / HOUR_SECONDS:g} hours at best. "
            "Give it every hour, or make daily means of it with sunwind.load."
        )


def _labelled_daily(dataset: xr.Dataset) -> xr.Dataset:
    dataset = dataset.copy().assign_attrs(step=DAY)
    for array in dataset.data_vars.values():
        array.attrs.pop("step", None)
    return dataset


def _days(local_starts: np.ndarray) -> np.ndarray:
    """The days that hold a whole hour. As in ingest, a first hour that ends at midnight adds no day."""
    whole = local_starts % DAY_SECONDS <= DAY_SECONDS - HOUR_SECONDS
    days = np.unique(local_starts[whole] // DAY_SECONDS)
    return days[days >= (local_starts.min() + HOUR_SECONDS) // DAY_SECONDS]


def _hours_of(midnights: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows of each day's hours as (hour, day), with -1 for an absent one, and each hour's share of a day."""
    late = int(midnights[0] % HOUR_SECONDS)
    edges = np.arange(-late, DAY_SECONDS + HOUR_SECONDS, HOUR_SECONDS)
    wanted = edges[:-1, None] + midnights
    order = np.argsort(starts)
    rows = order[np.minimum(np.searchsorted(starts[order], wanted), len(starts) - 1)]
    return np.where(starts[rows] == wanted, rows, -1), np.diff(edges.clip(0, DAY_SECONDS)) / DAY_SECONDS


def _lazy_means(hours: xr.Variable, whole: WholeDays) -> xr.Variable:
    stored = hours.chunksizes or hours.encoding.get("preferred_chunks", {})
    chunks: dict[Hashable, Any] = {dim: stored.get(dim, "auto") for dim in hours.dims}
    blocks = hours.chunk(chunks | {"time": -1}).data
    axis = hours.get_axis_num("time")
    dtype = np.result_type(hours.dtype, np.float32)

    def average(block: np.ndarray) -> np.ndarray:
        return np.moveaxis(whole.means(np.moveaxis(block, axis, 0)), 0, axis).astype(dtype)

    shape = (*blocks.chunks[:axis], (len(whole.dates),), *blocks.chunks[axis + 1 :])
    means = blocks.map_blocks(average, chunks=shape, meta=np.empty((0,) * hours.ndim, dtype))
    return xr.Variable(hours.dims, means, hours.attrs)
