"""The change from the training years to each future, in a model and in its correction."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import Places, area_weights, places_of
from sunwind.core.kelvin import scale_of
from sunwind.numerics.windows import weighted_mean
from sunwind.store.averages import TimeMean, area_mean, common_dates, period_warnings, time_mean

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
    is_temperature = corrected.name == "tas"
    mean_of = _mean_in_kelvin if is_temperature else time_mean
    units = "K" if is_temperature else corrected.attrs["units"]
    whole = {"corrected": mean_of(corrected, places, train)}
    if not projections and (whole["corrected"].days == len(model_days.year)).all():
        return Changes({}, {}, [])  # nothing is lost and nothing to compare, so the model need not be read
    whole = {"model": mean_of(model, places, train), **whole}
    changes = Changes({}, {}, lost_values("the model", _lost(whole)))
    for label, (future, projection) in projections.items():
        future_days = days_of(future["time"])
        dates, before = common_dates(training_days, future_days), whole
        if dates.sum() < common_dates(training_days).sum():
            before = {side: mean_of(data, places, train, dates) for side, data in history.items()}
        outlook = {"model": future, "corrected": projection[corrected.name]}
        after = {side: mean_of(data, places, dates=dates) for side, data in outlook.items()}
        both = np.isfinite(before["corrected"].mean + after["corrected"].mean)
        change: dict[str, Any] = {"units": "%" if relative else units}
        for side in before:
            old, new = (np.float64(area_mean(period[side].mean, places, both)) for period in (before, after))
            change[side] = float(change_of(old, new, relative))
        changes.means[label] = change | {"preserve_trend": bool(projection.attrs["preserve_trend"])}
        maps = changes.maps[label] = {
            side: change_of(before[side].mean, after[side].mean, relative) for side in before
        }
        changes.warnings.extend(
            [*period_warnings(label, future_days, dates), *lost_values(f"'{label}'", _lost(after))]
        )
        if projection.attrs["preserve_trend"] and not is_temperature:  # which has no upper bound
            changes.warnings.extend(
                missed_change(label, maps["model"], maps["corrected"], area_weights(places))
            )
    return changes


def _mean_in_kelvin(
    data: xr.DataArray, on: Places, years: tuple[int, int] | None = None, dates: np.ndarray | None = None
) -> TimeMean:
    """A model, its future and their correction may each have units of their own."""
    found = time_mean(data, on, years, dates)
    scale = scale_of(data.attrs.get("units"))
    return found._replace(mean=found.mean * scale.factor + scale.offset)


def change_of(before: Any, after: Any, relative: bool) -> np.ndarray:
    """The change in per cent, or else as a difference."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return 100 * (after / before - 1) if relative else after - before


def missed_change(label: str, model: np.ndarray, corrected: np.ndarray, area: np.ndarray) -> list[str]:
    """A warning if the changes by place are not the model's, though they were to be kept."""
    missed = weighted_mean(np.abs(corrected - model), area)
    if missed > max(TREND_TOLERANCE * weighted_mean(np.abs(model), area), 0.05):
        return [f"The change of '{label}' differs from the model's: the upper bound leaves no room for it."]
    return []


def _lost(means: dict[str, TimeMean]) -> np.ndarray:
    return means["model"].days - means["corrected"].days


def lost_values(what: str, lost: np.ndarray) -> list[str]:
    """A warning of the values, counted by place, that the input has and the output lacks."""
    if not lost.any():
        return []
    return [
        f"{lost.sum():,} values of {what}, at {np.count_nonzero(lost):,} place(s), have no correction and are "
        "missing: in the training years, the reference or the model has too little data there in that season."
    ]
