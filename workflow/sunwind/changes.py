"""The change from the training years to each future, in a model and in its correction."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sunwind.averages import TimeMean, area_mean, common_dates, period_warnings, time_mean
from sunwind.calendars import days_of
from sunwind.geometry.places import places_of

TREND_TOLERANCE = 0.05


class Changes(NamedTuple):
    """By label, then "model" and "corrected"."""

    means: dict[str, dict[str, Any]]
    maps: dict[str, dict[str, np.ndarray]]
    warnings: list[str]


def projected_changes(
    model: xr.DataArray,
    corrected: xr.DataArray,
    projections: Mapping[str, tuple[xr.DataArray, xr.Dataset]],
    train: tuple[int, int],
    relative: bool,
) -> Changes:
    """`projections` holds, for each label, the model's future and its corrected store."""
    places, history, model_days = (
        places_of(corrected),
        {"model": model, "corrected": corrected},
        days_of(model["time"]),
    )
    training_days = model_days[model_days.within(train)]
    whole = {side: time_mean(data, places, train) for side, data in history.items()}
    changes = Changes({}, {}, _lost_values("the model", whole))
    for label, (future, projection) in projections.items():
        future_days = days_of(future["time"])
        dates, before = common_dates(training_days, future_days), whole
        if dates.sum() < common_dates(training_days).sum():
            before = {side: time_mean(data, places, train, dates) for side, data in history.items()}
        outlook = {"model": future, "corrected": projection[corrected.name]}
        after = {side: time_mean(data, places, dates=dates) for side, data in outlook.items()}
        both = np.isfinite(before["corrected"].mean + after["corrected"].mean)
        change: dict[str, Any] = {"units": "%" if relative else corrected.attrs["units"]}
        for side in before:
            old, new = (np.float64(area_mean(period[side].mean, places, both)) for period in (before, after))
            change[side] = float(_change(old, new, relative))
        changes.means[label] = change | {"preserve_trend": bool(projection.attrs["preserve_trend"])}
        maps = changes.maps[label] = {
            side: _change(before[side].mean, after[side].mean, relative) for side in before
        }
        changes.warnings.extend(
            [*period_warnings(label, future_days, dates), *_lost_values(f"'{label}'", after)]
        )
        missed = area_mean(np.abs(maps["corrected"] - maps["model"]), places)
        if projection.attrs["preserve_trend"] and missed > max(
            TREND_TOLERANCE * area_mean(np.abs(maps["model"]), places), 0.05
        ):
            changes.warnings.append(
                f"The change of '{label}' differs from the model's: the upper bound leaves no room for it."
            )
    return changes


def _change(before: Any, after: Any, relative: bool) -> np.ndarray:
    with np.errstate(invalid="ignore", divide="ignore"):
        return 100 * (after / before - 1) if relative else after - before


def _lost_values(what: str, means: dict[str, TimeMean]) -> list[str]:
    lost = means["model"].days - means["corrected"].days
    if not lost.any():
        return []
    return [
        f"{lost.sum():,} values of {what}, at {np.count_nonzero(lost):,} place(s), have no correction and are "
        "missing: in the training years, the reference or the model has too little data there in that season."
    ]
