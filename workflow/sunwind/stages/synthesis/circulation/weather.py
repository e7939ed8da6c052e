"""Reads the variables of a reference as the columns of one record."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy.stats import linregress

from sunwind.core.calendars import CLIMATE_YEARS, YEAR_LENGTH, calendar_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.core.kelvin import scale_of, to_kelvin
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Record, clipping_warnings, read_clearness
from sunwind.stages.synthesis.spec import OTHER_DAYS, WEATHER
from sunwind.store.series import SeriesReader

SIGNIFICANCE = 0.05

Reference = xr.DataArray | Mapping[str, xr.DataArray]


def by_variable(reference: Reference) -> dict[str, xr.DataArray]:
    """The variables in their usual order. Those that cannot be one weather are refused."""
    given = {str(reference.name): reference} if isinstance(reference, xr.DataArray) else reference
    arrays = {name: given[name] for name in WEATHER if name in given}
    if len(calendars := {calendar_of(array["time"]) for array in arrays.values()}) > 1:
        raise InputError(
            f"the variables of `reference` have the calendars {' and '.join(sorted(calendars))}, so they are not one "
            "weather. Take all from one source."
        )
    if len({array.attrs.get("synthesis") for array in arrays.values()}) > 1:
        raise InputError(
            "the variables of `reference` do not come from one synthesis, so they are not one weather. "
            "Take all from one source."
        )
    if len({array.attrs.get("utc_offset", 0) for array in arrays.values()}) > 1:
        raise InputError(f"`reference`: {OTHER_DAYS}")
    return arrays


def on_shared_days(arrays: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Each variable on the days that any of them has."""
    others = {dim for array in arrays.values() for dim in array.dims} - {"time"}
    return dict(
        zip(arrays, xr.align(*arrays.values(), join="outer", exclude=others, copy=False), strict=True)
    )


def read_variable(array: xr.DataArray, places: Places, cells: np.ndarray) -> Record:
    """Read some of the `places`: radiation as clearness, wind as it is, and temperature in kelvin."""
    reader = SeriesReader(array, f"{array.name} of `reference`", places)
    if array.name == "rsds":
        return read_clearness(reader, cells)
    values = reader.read(cells).astype(np.float64)
    if array.name == "tas":
        return Record(
            to_kelvin(values, scale_of(array.attrs.get("units"), "reference"), "reference"), reader.days
        )
    return Record(np.maximum(values, 0), reader.days)


def limit_warnings(array: xr.DataArray, places: Places, cells: np.ndarray) -> list[str]:
    """A warning that counts the values which `read_variable` cuts to a physical limit."""
    reader = SeriesReader(array, "reference", places)
    if array.name == "rsds":
        return clipping_warnings(array, reader.own_cells(cells))
    if array.name == "sfcWind" and (count := (reader.read(cells) < 0).sum()):
        return [
            f"{count:,} wind speed(s) of the reference are negative, and count as 0. Check how it marks gaps."
        ]
    return []


def without_warming(record: Record) -> tuple[Record, float]:
    """Temperatures without the linear trend that their places share, and that trend in K a year.

    Left in, it would pass for weather that lasts years. Each place keeps its mean. A trend that the years cannot tell
    from chance stays, as taking it out would make them too alike.
    """
    values, days = record
    present = np.isfinite(values)
    time = np.where(present, (days.year + days.fraction_of_year)[:, None], np.nan)
    # Time counts from each calendar month's own mean, so that the seasons of a broken year lend no trend.
    elapsed = time.copy()
    for month in np.unique(days.month):
        elapsed[days.month == month] -= weighted_mean(time[days.month == month])
    years, changes = (
        weighted_mean(statistics.annual_means(Record(each, days), np.ones((YEAR_LENGTH + 1, 1))), axis=1)
        for each in (elapsed, statistics.anomalies(record))
    )
    known = np.isfinite(changes)
    if known.sum() < CLIMATE_YEARS or not linregress(years[known], changes[known]).pvalue < SIGNIFICANCE:
        return record, 0.0
    trend = float(np.nansum(elapsed * values) / np.nansum(elapsed**2))
    return Record(values - trend * (time - weighted_mean(time)), days), trend
