"""Means over time and space of stores too large to load."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import CLIMATE_YEARS, YEAR_LENGTH, Days, days_of
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, area_weights, places_of
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles, read_cells

WHOLE_YEAR = 360


class TimeMean(NamedTuple):
    """One value for each cell."""

    mean: np.ndarray
    days: np.ndarray  # with a value, in all years


def common_dates(*axes: Days) -> np.ndarray:
    """Which of the 365 days of the year all the axes have."""
    return np.all([np.isin(np.arange(YEAR_LENGTH), days.slot) for days in axes], axis=0)


def date_weights(
    days: Days, dates: np.ndarray | None = None, years: tuple[int, int] | None = None
) -> np.ndarray:
    """Weights under which each day of the year counts alike, so a part of a year at either end favours no season."""
    chosen = np.append(np.ones(YEAR_LENGTH, dtype=bool) if dates is None else dates, False)[days.slot]
    chosen &= days.within(years) if years else True
    return chosen / np.maximum(np.bincount(days.slot, chosen)[days.slot], 1)


def time_mean(
    data: xr.DataArray, on: Places, years: tuple[int, int] | None = None, dates: np.ndarray | None = None
) -> TimeMean:
    """The mean over `years`, or over all, at the places `on`, which the data must have. `dates` keeps some."""
    places, days = places_of(data), days_of(data["time"])
    order = match_places(on, among=places)
    weight = date_weights(days, dates, years)

    def average(tile: Tile) -> dict[str, np.ndarray]:
        values = read_cells(data, places, order[cells_of(tile, on.shape)])
        with np.errstate(invalid="ignore"):
            total = np.einsum("t,tc->c", weight, values)
            if np.isfinite(total).all():  # a tile without gaps needs only this one pass
                return {"mean": total / weight.sum(), "days": np.full(len(total), len(values))}
            present = np.isfinite(values)
            mean = weight @ np.where(present, values, 0) / (weight @ present)
        return {"mean": mean, "days": present.sum(axis=0)}

    result = map_tiles(average, on, {"mean": Output({}, np.float64), "days": Output({}, np.int64)}).compute()
    return TimeMean(result["mean"].values.ravel(), result["days"].values.ravel())


def period_warnings(label: str, future: Days, dates: np.ndarray) -> list[str]:
    """Why a change from the training years to `future` may not be one of climate."""
    warnings = []
    if dates.sum() < WHOLE_YEAR:
        warnings.append(
            f"'{label}' shares {dates.sum()} days of the year with the training years. Its change is of those."
        )
    if (years := len(np.unique(future.year))) < CLIMATE_YEARS:
        warnings.append(f"'{label}' has only {years} year(s), so much of its change is weather, not climate.")
    return warnings


def area_mean(field: np.ndarray, places: Places, where: np.ndarray | bool = True) -> float:
    """Of the cells that have a value; NaN if none has."""
    present = np.isfinite(field.ravel()) & where
    return (
        float(np.average(field.ravel()[present], weights=area_weights(places)[present]))
        if present.any()
        else np.nan
    )
