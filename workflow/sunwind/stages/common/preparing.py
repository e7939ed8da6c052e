"""Gives a role what it needs of a dataset, in a study and from Python alike."""

import xarray as xr

from sunwind.core.kind import HOUR
from sunwind.store.days import daily_means
from sunwind.store.reading import main_series


def is_hourly(data: xr.DataArray | xr.Dataset) -> bool:
    return data.attrs.get("step") == HOUR


def in_days(dataset: xr.Dataset) -> xr.Dataset:
    """The daily means of an hourly dataset, and a daily one as it is."""
    return daily_means(dataset) if is_hourly(dataset) else dataset


def utc_offset_of(data: xr.DataArray | xr.Dataset) -> float | None:
    """The UTC offset of the data's days, or None if the data does not say."""
    return data.attrs.get("utc_offset")


def with_utc_offset(result: xr.Dataset, offset: float | None) -> xr.Dataset:
    """The main variable bears the offset too, so that it travels when that is taken out of its dataset."""
    if offset is None:
        return result
    result = result.copy().assign_attrs(utc_offset=offset)
    if result.attrs.get("variable") in result.data_vars:
        main_series(result).attrs["utc_offset"] = offset
    return result
