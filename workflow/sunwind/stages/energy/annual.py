"""Each place's annual energy in one period, and how it answers to the errors of the shear and of the wind."""

import numpy as np
import xarray as xr

from sunwind.core.units import HOURS_A_DAY, MWH_A_KW_YEAR
from sunwind.stages.common.plants.annual import pooled_energy, with_basis
from sunwind.stages.common.plants.years import Averager, Means
from sunwind.stages.energy.plant import Plant, State
from sunwind.stages.energy.prediction import Wind, member_count
from sunwind.store.tiles import Tile

NODE = 3**0.5  # of three-point Gauss-Hermite quadrature, whose weights are 1/6, 2/3 and 1/6
RESPONSES = ("slope", "bend", "noise")
MOST_UNEXPLAINED = 100.0


def annual_energy(fit: xr.Dataset, wind: Wind, losses: float = 0) -> xr.Dataset:
    """Compute lazily, in MWh a year, the long-term `energy` of all members and each one's `yearly` energy.

    A shear z standard errors off adds slope * z + bend * z^2. `noise` is the standard deviation that Eq. 14's
    daily noise leaves in `energy`, and `kriging` the one that a kriged mean field's error does. `unexplained` is
    the variance that a predicted wind lacks, over the variance that it has. `independence` is what a member's year
    is worth. `unused` is the share of the wind's values that lie in days with a gap. The years that the wind rests
    on come along.
    """
    plant = Plant(fit, wind, losses)
    averager = Averager(plant.steps.days)

    def of_member(tile: Tile, member: int) -> tuple[Means, dict[str, np.ndarray]]:
        state, hub_wind = plant.read(tile, member)
        means = averager.means(plant.daily_power(state, hub_wind, state["shear_residual_sd"]))
        return means, _figures(plant, state, hub_wind, means, averager)

    figures = ("hub_wind", "unexplained", "unused", "kriging", "slope", "bend")
    annual = pooled_energy(
        of_member, plant.places, averager, member_count(plant.wind), figures, ("noise",), plant.cuts
    )
    return with_basis(annual, plant.places, plant.reader, plant.warnings)


def _figures(
    plant: Plant, state: State, hub_wind: np.ndarray, means: Means, averager: Averager
) -> dict[str, np.ndarray]:
    """The long-term figures of one member, for each cell of a tile."""
    kilowatts = dict.fromkeys((*RESPONSES, "kriging"), 0 * means.long_term)
    if plant.fit.attrs["shear_fitted"]:
        kilowatts |= _responses(plant, state, hub_wind, means.weight, means.long_term)
    if "lasting_error" in state:
        kilowatts["kriging"] = _lasting_response(plant, state, hub_wind, means.weight)
    daily_wind = plant.steps.daily(hub_wind)
    unexplained = np.zeros(hub_wind.shape[1])
    if "daily_error" in state:
        error = plant.steps.daily(state["daily_error"] * hub_wind)
        unexplained = _unexplained(error, daily_wind, averager.in_month, means.weight)
    used = means.days * HOURS_A_DAY / plant.steps.hours
    return {name: values * MWH_A_KW_YEAR for name, values in kilowatts.items()} | {
        "unexplained": unexplained,
        "unused": 1 - used / np.maximum(np.isfinite(hub_wind).sum(axis=0), 1),
        "hub_wind": np.sum(means.weight * np.nan_to_num(daily_wind), axis=0),
    }


def _unexplained(
    error: np.ndarray, hub_wind: np.ndarray, in_month: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """The variance of the wind's daily error, over that of the wind about its monthly means."""
    speeds = np.nan_to_num(hub_wind)
    usual = in_month @ speeds / np.maximum(in_month @ np.isfinite(hub_wind), 1)
    explained = np.sum(weight * (speeds - in_month.T @ usual) ** 2, axis=0)
    lacking = np.sum(weight * np.nan_to_num(error) ** 2, axis=0)
    return np.minimum(lacking / np.maximum(explained, 1e-12), MOST_UNEXPLAINED)


def _lasting_response(plant: Plant, state: State, hub_wind: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Half the difference in mean power between winds that are one lasting error too low and too high."""
    low, high = (
        plant.daily_power(
            state, hub_wind * np.maximum(1 + z * state["lasting_error"], 0), state["shear_residual_sd"]
        )
        for z in (-1, 1)
    )
    return np.abs(np.sum(weight * np.nan_to_num(high - low), axis=0)) / 2


def _responses(
    plant: Plant, state: State, hub_wind: np.ndarray, weight: np.ndarray, mean: np.ndarray
) -> dict[str, np.ndarray]:
    """How the mean power answers to an error of the shear, and to its daily noise."""
    noise = state["shear_residual_sd"]
    sheared = []
    for z in (-NODE, NODE):
        factor = np.exp(z * state["shear_se"] * state["rise"])
        power = plant.daily_power(
            state | {"spread_floor": state["spread_floor"] * factor}, hub_wind * factor, noise
        )
        sheared.append(np.sum(weight * np.nan_to_num(power), axis=0))
    low, middle, high = (
        np.nan_to_num(plant.daily_power(state, hub_wind * np.exp(z * noise - noise**2 / 2), 0 * noise))
        for z in (-NODE, 0, NODE)
    )
    variance = ((low - middle) ** 2 + (high - middle) ** 2) / 6 - ((low + high - 2 * middle) / 6) ** 2
    return {
        "slope": (sheared[1] - sheared[0]) / (2 * NODE),
        "bend": (sheared[1] + sheared[0] - 2 * mean) / (2 * NODE**2),
        "noise": np.sqrt(np.sum(weight**2 * variance, axis=0)),
    }
