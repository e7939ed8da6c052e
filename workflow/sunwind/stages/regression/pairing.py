"""Pairs the days of datasets by date, whatever their calendars."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days
from sunwind.core.geometry.places import Places
from sunwind.stages.common.preparing import utc_offset_of
from sunwind.store.reading import main_series
from sunwind.store.series import SeriesReader

Predictors = Mapping[str, xr.Dataset | xr.DataArray]

REGRID_IT = "Bring it there with a `regrid` task whose `target` is the reference, and name that task here."


def dates_of(time: xr.DataArray) -> np.ndarray:
    """The dates as numbers such as 20011231, which mean the same in all calendars."""
    index = time.to_index()
    year, month, day = (np.asarray(getattr(index, part), np.int64) for part in ("year", "month", "day"))
    return 10_000 * year + 100 * month + day


class RegressionVariable:
    """The reference or one predictor, with whatever a regridding says of its error.

    A predictor is read `on` the reference's places. The days of `like` are reused if they are the same.
    """

    def __init__(
        self,
        name: str,
        given: xr.Dataset | xr.DataArray,
        on: Places | None = None,
        like: "RegressionVariable | None" = None,
    ) -> None:
        self.name = name
        self.data = main_series(given) if isinstance(given, xr.Dataset) else given
        self.variable = str(self.data.name or name)
        self.reader = SeriesReader(self.data, name if on is None else f"predictor '{name}'", on, REGRID_IT)
        self.utc_offset = utc_offset_of(given)
        height = self.data.coords.get("height")
        self.height = float(height) if height is not None and not height.dims else None

        self.time = self.data["time"].variable
        self.days: Days
        self.dates: np.ndarray
        if like and self.time.dtype.kind == like.time.dtype.kind == "M" and self.time.equals(like.time):
            self.days = like.days
            self.dates = like.dates
        else:
            self.days = self.reader.days
            self.dates = dates_of(self.data["time"])

        beside = given.data_vars if isinstance(given, xr.Dataset) else {}
        names = {part: f"{self.variable}_{part}" for part in ("sd", "daily_sd", "draws")}
        self.companions = {part: given[key] for part, key in names.items() if key in beside}
        self.is_kriged = "daily_sd" in self.companions
        # Fixed weights carry a kriged field's error on, but cannot draw from it.
        self.can_be_drawn = self.is_kriged and "interpolated_by" not in self.companions["daily_sd"].attrs
        has_draws = self.is_kriged and "draws" in self.companions
        self.draws = self.companions["draws"].sizes.get("member", 0) if has_draws else 0

    def on_dates(
        self, cells: np.ndarray, dates: np.ndarray, part: str | None = None, draws: slice | None = None
    ) -> np.ndarray:
        """The values, or those of the companion `part`, as ([draw,] cell, date). Dates that it lacks are NaN."""
        found = np.minimum(np.searchsorted(self.dates, dates), len(self.dates) - 1)
        rows = slice(found[0], found[-1] + 1)
        array = self.data if part is None else self.companions[part]
        values = self.reader.read(cells, rows, array if draws is None else array.isel(member=draws))
        if not np.array_equal(self.dates[rows], dates):
            lacking = (self.dates[found] != dates)[:, None]
            values = np.where(lacking, np.nan, np.take(values, found - found[0], axis=-2))
        return np.ascontiguousarray(values.swapaxes(-1, -2))


def read_predictors(
    predictors: Sequence[RegressionVariable], cells: np.ndarray, dates: np.ndarray
) -> tuple[np.ndarray, np.ndarray | None]:
    """The predictors' values as (predictor, cell, date), and their daily kriging variances if any has them."""
    x = np.array([series.on_dates(cells, dates) for series in predictors])
    if not any(series.is_kriged for series in predictors):
        return x, None
    variance = np.zeros_like(x)
    for number, series in enumerate(predictors):
        if series.is_kriged:
            variance[number] = series.on_dates(cells, dates, "daily_sd") ** 2
    x[~np.isfinite(variance)] = np.nan
    return x, variance
