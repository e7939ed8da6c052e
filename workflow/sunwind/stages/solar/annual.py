"""Each plant's annual energy in one period, and what a future's warming and wind add to it."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.units import HOURS_A_DAY, MWH_A_KW_YEAR
from sunwind.stages.common.plants.annual import pooled_energy, with_basis
from sunwind.stages.common.plants.years import Averager, Means
from sunwind.stages.solar.doubts import DOUBTS, doubts_of
from sunwind.stages.solar.plant import Plant, Values
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles

MONTHS = [f"month_{month}" for month in range(1, 13)]
FIGURES = ("irradiation", "clipped", "unused", "warming", "wind", *DOUBTS, *MONTHS)
DARK = 25.0  # Wh m-2 above the air in a step; what reaches the ground of that barely starts an inverter


class Climate(NamedTuple):
    """The means of each calendar month, as (month, cell)."""

    tas: np.ndarray
    wind: np.ndarray


def climate_of(plant: Plant) -> Climate:
    """The monthly means of the temperature and the wind, over all years and members."""
    in_month = Averager(plant.steps.days).in_month

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, plant.places.shape).ravel()
        means = {}
        for name in ("tas", "sfcWind"):
            sums = np.zeros((2, 12, len(cells)))
            for member in plant.weather.members:
                daily = plant.steps.daily(plant.weather.read(name, cells, member).T)
                sums += [in_month @ np.nan_to_num(daily), in_month @ np.isfinite(daily)]
            means[name] = sums[0] / np.where(sums[1] > 0, sums[1], np.nan)
        return means

    outputs = dict.fromkeys(("tas", "sfcWind"), Output({"month": 12}, np.float64))
    found = map_tiles(of_tile, plant.places, outputs, plant.cuts).compute()
    return Climate(*(found[name].values.reshape(12, -1) for name in outputs))


def annual_energy(plant: Plant, present: Climate | None = None) -> xr.Dataset:
    """Compute lazily what `pooled_energy` gives, and each of FIGURES.

    `irradiation` is in kWh m-2 a year, `unused` is the share of the sunlit hours that lie in days with a gap, and each
    month has its mean power in kW. `doubts_of` describes DOUBTS.
    The rest is in MWh a year. `warming` is what the plant would lose with the `present`'s monthly mean temperatures,
    and `wind` what it would then lose with the present's monthly mean winds.
    """
    steps = plant.steps
    averager = Averager(steps.days)
    if present:
        own = climate_of(plant)
        month = steps.time.dt.month.values - 1
        warming = np.nan_to_num(own.tas - present.tas).astype(np.float32).T
        calming = np.nan_to_num(present.wind / np.where(own.wind > 0, own.wind, np.nan), nan=1)

    def of_member(tile: Tile, member: int) -> tuple[Means, dict[str, np.ndarray]]:
        cells = cells_of(tile, plant.places.shape).ravel()
        values = plant.read(cells, plant.weather.members[member])
        values = _without_dark_gaps(plant, cells, values)
        made = plant.run(cells, values)
        daily = steps.daily(made.power.T)
        means = averager.means(daily)

        def in_a_year(rate: np.ndarray) -> np.ndarray:
            return np.sum(means.weight * np.nan_to_num(steps.daily(rate.T)), axis=0) * MWH_A_KW_YEAR

        days = averager.in_month @ np.isfinite(daily)
        monthly = averager.in_month @ np.nan_to_num(daily) / np.where(days > 0, days, np.nan)
        figures = dict(zip(MONTHS, monthly, strict=True)) | {
            "irradiation": in_a_year(made.irradiance),
            "clipped": in_a_year(made.clipped),
            "unused": _unused(plant, made.power, daily),
            **doubts_of(plant, cells, values, made.unlit),
            "warming": np.zeros(len(cells)),
            "wind": np.zeros(len(cells)),
        }
        if present:
            power = made.power
            del made
            values["tas"] = values["tas"] - warming[cells][:, month]
            cooler = plant.run(cells, values).power
            figures["warming"] = in_a_year(power - cooler)
            values["sfcWind"] = values["sfcWind"] * calming.T[cells].astype(np.float32)[:, month]
            figures["wind"] = in_a_year(cooler - plant.run(cells, values).power)
        return means, figures

    members = len(plant.weather.members)
    annual = pooled_energy(of_member, plant.places, averager, members, FIGURES, cuts=plant.cuts)
    return with_basis(annual, plant.places, plant.weather.readers["rsds"], plant.weather.warnings)


def _without_dark_gaps(plant: Plant, cells: np.ndarray, values: Values) -> Values:
    """Loggers often leave out the night, and satellites the polar one. Its power is known all the same."""
    gaps = np.isnan(values["rsds"] + values["tas"] + values["sfcWind"])
    if not gaps.any():
        return values
    for n in np.flatnonzero(gaps.any(axis=1)):
        dark = plant.top_of_atmosphere(cells[n]) * plant.steps.hours < DARK
        # A place that has no sunlit weather stays missing.
        gaps[n] &= dark & (not gaps[n, ~dark].all())
    return values | {name: np.where(gaps, 0, values[name]) for name in ("rsds", "tas", "sfcWind")}


def _unused(plant: Plant, power: np.ndarray, daily: np.ndarray) -> np.ndarray:
    """The share of each cell's sunlit hours that count for nothing, as their day has a gap."""
    if not plant.steps.hourly:
        return np.zeros(len(power))
    lit = power > 0
    used = HOURS_A_DAY * np.nansum(plant.steps.daily(lit.T.astype(np.float32)) + 0 * daily, axis=0)
    return 1 - (used + 1) / (lit.sum(axis=1) + 1)
