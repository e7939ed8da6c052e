"""Reads series at given places and dates, whatever their own order and calendar."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, single_series
from sunwind.store.tiles import read_cells

Predictors = Mapping[str, xr.Dataset | xr.DataArray]


def dates_of(time: xr.DataArray) -> np.ndarray:
    """As numbers such as 20011231, which mean the same in all calendars."""
    index = time.to_index()
    year, month, day = (np.asarray(getattr(index, part), np.int64) for part in ("year", "month", "day"))
    return 10_000 * year + 100 * month + day


def main_variable(name: str, store: xr.Dataset) -> str:
    """The one that the store names, or else its only series apart from extras such as `<variable>_sd`."""
    if "variable" in store.attrs and store.attrs["variable"] in store:
        return str(store.attrs["variable"])
    series = [str(key) for key, data in store.data_vars.items() if {"lat", "time"} <= set(data.coords)]
    main = [key for key in series if not any(key.startswith(f"{other}_") for other in series)]
    if len(main) != 1:
        raise InputError(
            f"'{name}' must hold one series with `time`, `lat` and `lon`, but it holds "
            f"{', '.join(main) or 'none'}. Select one variable."
        )
    return main[0]


class Series:
    """A dataset's main variable, with what it knows of its kriging error."""

    def __init__(
        self,
        name: str,
        data: xr.Dataset | xr.DataArray,
        on: Places | None = None,
        like: "Series | None" = None,
    ) -> None:
        """Read `on` those places, by default its own. The days of `like` are reused if they are the same."""
        self.name = name
        self.store = data.to_dataset(name=data.name or name) if isinstance(data, xr.DataArray) else data
        self.variable = main_variable(name, self.store)
        self.data = self.store[self.variable]
        self.places = single_series(self.data, f"dataset '{name}'")
        self.time = self.data["time"].variable
        self.days: Days
        self.dates: np.ndarray
        if like and self.time.dtype.kind == like.time.dtype.kind == "M" and self.time.equals(like.time):
            self.days, self.dates = like.days, like.dates
        else:
            self.days, self.dates = days_of(self.data["time"]), dates_of(self.data["time"])
        if on is None:
            on = self.places
        self.order = match_places(on, among=self.places)
        if (self.order < 0).any():
            raise InputError(
                f"the predictor '{name}' has {self.places.describe()}, and lacks {(self.order < 0).sum():,} of "
                f"the reference's {on.describe()}. Bring it there with a `regrid` task whose `target` is the "
                "reference, and name that task here."
            )
        height = self.data.coords.get("height")
        self.height = float(height) if height is not None and not height.dims else None
        self.is_kriged = f"{self.variable}_daily_sd" in self.store
        self.members = self.store.sizes.get("member", 0) if f"{self.variable}_draws" in self.store else 0

    def read(
        self, cells: np.ndarray, dates: np.ndarray, extra: str = "", members: slice | None = None
    ) -> np.ndarray:
        """([member,] cell, date), NaN on the dates that it lacks. `extra` is a suffix such as `_sd`."""
        found = np.minimum(np.searchsorted(self.dates, dates), len(self.dates) - 1)
        data = self.store[self.variable + extra].isel(time=slice(found[0], found[-1] + 1))
        data = data if members is None else data.isel(member=members)
        values = read_cells(data.transpose(..., "time", *self.places.dims), self.places, self.order[cells])
        if not np.array_equal(self.dates[found[0] : found[-1] + 1], dates):
            lacking = (self.dates[found] != dates)[:, None]
            values = np.where(lacking, np.nan, np.take(values, found - found[0], axis=-2))
        return np.ascontiguousarray(values.swapaxes(-1, -2), dtype=np.float32)


def read_predictors(
    predictors: Sequence[Series], cells: np.ndarray, dates: np.ndarray
) -> tuple[np.ndarray, np.ndarray | None]:
    """Their values as (predictor, cell, date), and their daily kriging variances if any has them."""
    x = np.array([series.read(cells, dates) for series in predictors])
    x[np.isinf(x)] = np.nan
    if not any(series.is_kriged for series in predictors):
        return x, None
    variance = np.zeros_like(x)
    for number, series in enumerate(predictors):
        if series.is_kriged:
            variance[number] = series.read(cells, dates, "_daily_sd") ** 2
    x[~np.isfinite(variance)] = np.nan
    return x, variance
