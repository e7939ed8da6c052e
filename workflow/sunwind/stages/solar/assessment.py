"""The assessment of solar plants: the shared one, with clipping, degradation and the causes of a change."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.units import KW_A_MW
from sunwind.numerics.exceedance import HORIZONS, LEVELS, level_name
from sunwind.stages.common.plants.assessment import (
    Assessment,
    Columns,
    Extras,
    assess_periods,
    counted_places,
    with_average,
    with_total,
)
from sunwind.stages.common.plants.doubts import PRESENT, Terms
from sunwind.stages.common.plants.table import place_columns
from sunwind.stages.solar.annual import MONTHS, annual_energy, climate_of
from sunwind.stages.solar.doubts import DOUBTS, worded
from sunwind.stages.solar.plant import Plant
from sunwind.stages.solar.spec import unlike_weather
from sunwind.stages.solar.weather import PARTS, Variables

TERMS = Terms(resource="radiation", record="record", needs="radiation, temperature or wind")
CAUSES = ("radiation", "warming", "wind")
NOTABLY_UNUSED = 0.1  # of a place's sunlit hours
WHOLE_DAYS = (
    "Annual figures count only days with all their sunlit hours. To keep more, load the variable that has the gaps "
    "by days, with `completeness`."
)


class SolarAssessment(NamedTuple):
    found: Assessment
    layout: Columns  # what stands at each place, and then in total
    months: dict[str, np.ndarray]  # the total's capacity factor in each calendar month, by period
    hourly: bool  # whether the present's radiation is


def assess(
    fit: xr.Dataset,
    periods: Mapping[str, Variables],
    losses: float,
    tariff: float,
    degradation: float = 0,
    uncertainty: Mapping[str, float] | None = None,
) -> SolarAssessment:
    """Assess the weather of each period: the present under PRESENT, and then each future."""
    plants = {label: Plant(fit, weather, losses) for label, weather in periods.items()}
    for label, weather in periods.items():
        if problem := unlike_weather(periods[PRESENT], weather):
            raise InputError(f"'{label}': {problem}")
    climate = climate_of(plants[PRESENT]) if len(plants) > 1 else None
    annual = {
        label: annual_energy(plant, None if label == PRESENT else climate).compute()
        for label, plant in plants.items()
    }
    counted = counted_places(annual)
    if not counted.any():
        raise InputError(
            "no plant has a whole day of weather in every period. Check that all datasets under `weather` have "
            "values where the plants stand." + f" {WHOLE_DAYS}" * plants[PRESENT].steps.hourly
        )
    capacity = plants[PRESENT].design.capacity
    extras = {label: Extras(_yields(period, capacity, counted), {}, {}) for label, period in annual.items()}
    remarks = [*_doubts(annual, counted), *_unlike_methods(plants)]
    found = assess_periods(annual, capacity, TERMS, tariff, uncertainty, extras, remarks)
    for label, columns in found.periods.items():
        columns |= _aged(columns, degradation)
        if label != PRESENT:
            columns |= _causes(
                annual[label], columns["change_mwh"], found.periods[PRESENT]["p50_mwh"], counted
            )
    months = {
        label: np.array([with_total(period[name].values, counted)[-1] for name in MONTHS])
        / capacity[counted].sum()
        for label, period in annual.items()
    }
    return SolarAssessment(found, _layout(fit, counted), months, plants[PRESENT].steps.hourly)


def _layout(fit: xr.Dataset, counted: np.ndarray) -> Columns:
    tracking = np.where(fit["tracking"].values.ravel() > 0, "single_axis", "fixed").astype(object)
    return place_columns(fit) | {
        "tracking": np.append(tracking, ""),
        **{name: np.append(fit[name].values, np.nan) for name in ("tilt", "azimuth", "dc_ac_ratio")},
        "capacity_mw": with_total(fit["capacity"].values / KW_A_MW, counted),
    }


def _yields(period: xr.Dataset, capacity: np.ndarray, counted: np.ndarray) -> Columns:
    energy, clipped = (with_total(period[name].values, counted) for name in ("energy", "clipped"))
    return {
        "irradiation": with_average(period["irradiation"].values, capacity, counted),
        "specific_yield": energy * KW_A_MW / with_total(capacity, counted),
        "clipping_percent": 100 * clipped / np.maximum(energy + clipped, 1e-30),
    }


def _aged(columns: Columns, degradation: float) -> Columns:
    """The levels of a plant's first years, of which each makes a share less than the one before."""
    return {
        level_name(percent, horizon): columns[level_name(percent, horizon)]
        * np.mean((1 - degradation) ** np.arange(horizon))
        for horizon in HORIZONS
        for percent in LEVELS
    }


def _causes(future: xr.Dataset, change: np.ndarray, present: np.ndarray, counted: np.ndarray) -> Columns:
    """The parts of a change, which add up to it. Radiation has what the mean warming and wind leave."""
    parts = {cause: with_total(future[cause].values, counted) + 0 * change for cause in ("warming", "wind")}
    parts["radiation"] = change - parts["warming"] - parts["wind"]
    whole = np.where(present > 0, present, np.nan)
    return {
        **{f"change_{cause}_mwh": parts[cause] for cause in CAUSES},
        **{f"change_{cause}_percent": 100 * parts[cause] / whole for cause in CAUSES},
    }


def _doubts(annual: Mapping[str, xr.Dataset], counted: np.ndarray) -> Iterator[str]:
    worst = {
        name: np.max([period[name].values.ravel()[counted] for period in annual.values()], axis=0)
        for name in (*DOUBTS, "unused")
    }
    yield from worded(worst)
    if (unused := worst["unused"].max()) > NOTABLY_UNUSED:
        yield f"Up to {100 * unused:.0f} % of a place's sunlit hours lie in days with a gap. {WHOLE_DAYS}"


def _unlike_methods(plants: Mapping[str, Plant]) -> Iterator[str]:
    def method(plant: Plant) -> tuple[bool, ...]:
        weather = plant.weather
        return (
            *map(weather.is_daily, ("rsds", "tas", "sfcWind")),
            *(name in weather.arrays for name in PARTS),
        )

    for label, plant in plants.items():
        if method(plant) != method(plants[PRESENT]):
            yield (
                f"'{label}' and the present differ in their step, or in having dni and dhi. That alone can move "
                "the energy by 1 % or more, so give both the same kind of weather."
            )
