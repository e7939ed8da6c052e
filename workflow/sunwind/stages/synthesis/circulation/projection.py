"""Assigns a climate model's days to the observed types, and finds what their change does to the mean."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import MONTH_STARTS, Days, days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import area_weights, places_of
from sunwind.stages.synthesis.circulation.fields import read_at
from sunwind.stages.synthesis.circulation.generators import layout_of, marginals_of
from sunwind.stages.synthesis.circulation.kernels.types import (
    UNKNOWN,
    assign,
    climate_of,
    complete,
    half_of,
)
from sunwind.stages.synthesis.ensemble import synthetic_axis
from sunwind.stages.synthesis.records import key_of

FEWEST_DAYS_A_MONTH = 50  # for a climate: two years
OTHER_LEVEL = 0.1  # of the height; warming lifts a level by about 2 %


def model_types(
    fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None
) -> tuple[np.ndarray, np.ndarray | None]:
    """The type of each day of `data`, and the (month, type) counts of days in `baseline`."""
    values, days = _read(fit, data, "apply")
    weights = fit["node_weight"].values
    centres = fit["centre"].values
    past, past_days = (values, days) if baseline is None else _read(fit, baseline, "model")
    counts = np.bincount(past_days.month[complete(past)], minlength=13)
    if short := [str(month) for month in np.unique(days.month) if counts[month] < FEWEST_DAYS_A_MONTH]:
        raise InputError(
            f"the fields of `{'apply' if baseline is None else 'model'}` have under two years of month(s) "
            f"{', '.join(short)}, too few to standardise by. Give a longer run as `model`."
        )
    climate = climate_of(past, past_days)
    usable = np.isfinite(past).mean(axis=0) > 0.5

    def types_of(values: np.ndarray, days: Days) -> np.ndarray:
        mean, sd = climate.cycles(days.fraction_of_year)
        departures = np.where(usable, values - mean, np.nan)
        if data.name == "zg":
            departures -= _thermal_rise(departures, days, weights**2)
        return assign(departures / sd, days, weights, centres)

    types = types_of(values, days)
    if baseline is None:
        return types, None
    return types, _monthly_counts(types_of(past, past_days), past_days, fit.sizes["type"])


def _monthly_counts(types: np.ndarray, days: Days, count: int) -> np.ndarray:
    """Count the days of each type in each calendar month, as (month, type)."""
    counts = np.zeros((12, count))
    known = types != UNKNOWN
    np.add.at(counts, (days.month[known] - 1, types[known]), 1)
    return counts


def _read(fit: xr.Dataset, field: xr.DataArray, key: str) -> tuple[np.ndarray, Days]:
    if "centre" not in fit or field.name != fit.attrs["field"]:
        raise InputError(
            f"`{key}` has fields of {field.name}, but the types were not found on those. "
            "Give it the variable of `circulation`."
        )
    values = read_at(field, fit["node_lat"].values, fit["node_lon"].values)
    if (share := 1 - complete(values).mean()) > 0.5:
        raise InputError(
            f"the fields of `{key}` are missing on {100 * share:.0f} % of their days, over the area that the types "
            "were found on. Check that dataset's files and `period`."
        )
    level = float(np.nanmean(values))
    observed = fit.attrs["field_mean"]
    if field.name == "zg" and abs(level / observed - 1) > OTHER_LEVEL and abs(level - observed) > 300:
        raise InputError(
            f"the heights of `{key}` average {level:,.0f} m, and those of `circulation` {observed:,.0f} m. "
            "Choose the same pressure level with `select`."
        )
    return values, days_of(field["time"])


def _thermal_rise(departures: np.ndarray, days: Days, areas: np.ndarray) -> np.ndarray:
    """How far warmer air has lifted the whole level, as (time, 1). Left in, it makes every day look like a high."""
    present = np.isfinite(departures)
    total = present @ areas
    level = np.where(present, departures, 0) @ areas / np.where(total > 0, total, np.nan)
    rise = np.zeros(len(days))
    for half in np.unique(half_of(days)):
        rows = (half_of(days) == half) & np.isfinite(level)
        if rows.any():
            # A trend can be told from the weather only over decades.
            degree = int(np.ptp(days.year[rows]) >= 19)
            rise[rows] = np.polynomial.Polynomial.fit(days.number[rows], level[rows], degree)(
                days.number[rows]
            )
    return rise[:, None]


def mean_changes(fit: xr.Dataset, types: np.ndarray, days: Days, before: np.ndarray) -> dict[str, float]:
    """How the expected values under `types` differ from those of the same months with the counts `before`.

    The change is in per cent, and for tas in K. The members' own means would add their noise, and any difference
    between the seasons that two runs cover.
    """
    layout = layout_of(fit)
    marginals = marginals_of(fit)
    middles = days_of(synthetic_axis((2001, 2001)))[MONTH_STARTS + 14]
    mean, sd = marginals.climate.cycles(middles.fraction_of_year)
    anomaly = marginals.quantiles[:, :-1].mean(axis=-1)[half_of(middles)]  # (month, type, point)
    expected = layout.scale(middles)[:, None] * (mean[:, None] + sd[:, None] * anomaly)
    after = _monthly_counts(types, days, fit.sizes["type"])
    usual = before * (after.sum(axis=1) / np.maximum(before.sum(axis=1), 1))[:, None]
    areas = area_weights(places_of(fit))[layout.cell]
    changes = {}
    for name in layout.names:
        regional = np.average(expected, axis=2, weights=areas * (layout.variable == name))
        new, old = (float(np.average(regional, weights=counts)) for counts in (after, usual))
        changes[key_of(name, "mean_change")] = new - old if name == "tas" else 100 * (new / old - 1)
    return changes
