"""Sums one member's plants, and curtails the sum."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sunwind.core.calendars import FEBRUARY_28, LEAP_SLOT, days_of
from sunwind.core.kind import HOUR
from sunwind.core.units import HOURS_A_DAY, KW_A_MW
from sunwind.stages.portfolio.kernels.within_day import curtailed
from sunwind.stages.portfolio.plant import Total, total_of
from sunwind.stages.portfolio.timeline import Timeline
from sunwind.stages.portfolio.weather import stamp_origin
from sunwind.store import provenance
from sunwind.store.notes import warn
from sunwind.store.reading import main_series

VALUES_AT_ONCE = 2**19
LEAST_FULL_LOAD = 0.7  # of the rated power, for turbines whose record is too short or calm to show their own
MANY_GAPS = 0.1
MANY_GAPS_MEND = " Leave out its places with short records, or extend them by a `regression`."
NO_DAILY_CYCLE = (
    "The curtailment is estimated from daily wind, which is given no daily cycle. Where wind peaks with the sun, it "
    "comes out too low (by 40 % against Dutch hours at 10 m), and where wind peaks at night, too high. If it matters, "
    "give the turbines hourly wind at their hub."
)
MEANINGS = {
    "power": ("mean power of all plants that the grid takes", "kW"),
    "capacity_factor": ("power over the rated power of all plants", "1"),
    "curtailment": ("mean power above the grid limit", "kW"),
    "plant_power": ("mean power of each plant, before the grid limit", "kW"),
}


def apply(fit: xr.Dataset, plants: Sequence[xr.Dataset]) -> xr.Dataset:
    """`plants` are the outputs of the fit's plants, in its order. The caller goes through any members."""
    fit = fit.compute()
    series = [main_series(plant) for plant in plants]
    timeline = Timeline(dict(zip(fit["plant"].values, series, strict=True)))
    totals = [total_of(fit, n, power) for n, power in enumerate(series)]
    by_plant = np.array([timeline.shared(n, total.power) for n, total in enumerate(totals)])
    whole = by_plant.sum(axis=0)
    lost = _curtailment(fit, timeline, totals, by_plant) + 0 * whole
    capacity = np.array([total.capacity for total in totals])
    values = {
        "power": whole - lost,
        "capacity_factor": (whole - lost) / capacity.sum(),
        "curtailment": lost,
        "plant_power": (by_plant + 0 * whole).T,
    }
    step = {"step": HOUR} if timeline.hourly else {}
    result = xr.Dataset(
        coords={
            "time": timeline.time.variable,
            "plant": fit["plant"].values,
            "capacity": ("plant", capacity, {"long_name": "rated power that is counted", "units": "kW"}),
            "solar": fit["solar"].variable,
        },
        attrs={"variable": "power", **step},
    )
    for name, (meaning, units) in MEANINGS.items():
        attributes = {"long_name": meaning, "units": units, "cell_methods": "time: mean", **step}
        dims = ("time", "plant")[: values[name].ndim]
        result[name] = xr.Variable(dims, values[name].astype(np.float32), attributes)
    for message in (*timeline.warnings, *(line for total in totals for line in total.warnings)):
        warn(result, message)
    if missing := np.count_nonzero(np.isnan(whole)):
        unit = "hour" if timeline.hourly else "day"
        worst = fit["plant"].values[np.isnan(by_plant).sum(axis=1).argmax()]
        warn(
            result,
            f"{missing:,} of {len(whole):,} {unit}s lack a plant's power, most often that of '{worst}', and are "
            "missing in the whole." + MANY_GAPS_MEND * bool(missing > MANY_GAPS * len(whole)),
        )
    solar = fit["solar"].values > 0
    daily = np.array([not steps.hourly for steps in timeline.steps])
    if solar.any() and (daily & ~solar).any() and (lost > 0).any():
        warn(result, NO_DAILY_CYCLE)
    return _resting_on_plants(stamp_origin(result, fit, plants), series)


def _curtailment(
    fit: xr.Dataset, timeline: Timeline, totals: list[Total], by_plant: np.ndarray
) -> np.ndarray:
    """Exact for hours. For days, plants that have hours bring them along, and the others get a typical day's."""
    if "grid_limit_mw" not in fit.attrs:
        return np.zeros(by_plant.shape[1])
    limit = fit.attrs["grid_limit_mw"] * KW_A_MW
    if timeline.hourly:
        return np.maximum(by_plant.sum(axis=0) - limit, 0)
    slot = days_of(timeline.time).slot
    slot = np.where(slot == LEAP_SLOT, FEBRUARY_28, slot)
    room = np.full((len(slot), HOURS_A_DAY), limit)
    daily = []
    for n, total in enumerate(totals):
        if timeline.steps[n].hourly:
            room -= timeline.by_hour(n, total.power)
        else:
            daily.append(n)
    solar = fit["solar"].values[daily] > 0
    # What losses leave of a turbine's rated power shows on its windiest day.
    full_load = np.where(solar, 1, [max(totals[n].peak_load, LEAST_FULL_LOAD) for n in daily])
    highest = full_load * [totals[n].capacity for n in daily]
    ceilings = highest[:, None, None] * np.roll(
        fit["clear_day"].values[daily], round(timeline.utc_offset), axis=2
    )
    coherence = fit["coherence"].values[np.ix_(daily, daily)] * np.equal.outer(solar, solar)
    means = np.maximum(by_plant[daily], 0)
    tables = zip(means / highest[:, None], fit["variation"].values[daily], strict=True)
    variation = np.array([np.interp(load, fit["load"].values, table) for load, table in tables])
    length = max(VALUES_AT_ONCE // (HOURS_A_DAY * len(daily)), 1)
    blocks = (slice(start, start + length) for start in range(0, len(slot), length))
    return np.concatenate(
        [
            curtailed(means[:, days], variation[:, days], ceilings[:, slot[days]], coherence, room[days])
            for days in blocks
        ]
    )


def _resting_on_plants(result: xr.Dataset, series: list[xr.DataArray]) -> xr.Dataset:
    """Note on the power the plants' cautions, and the fewest years behind any of them that says."""
    years = {}
    for name in ("reference_years", "model_years"):
        known = [values for power in series if (values := provenance.by_place(power, name)) is not None]
        if known:
            years[name] = xr.Variable((), np.fmin.reduce(np.concatenate(known)))
    telling = next((power for power in series if "weather_correlation" in power.attrs), series[0])
    return provenance.record(
        result,
        weather_correlation=telling.attrs.get("weather_correlation"),
        train=telling.attrs.get("train"),
        made_from=telling,
        cautions=provenance.cautions_of(*series),
        **years,
    )
