"""Each place's annual energy in one period, and how it answers to the shear and its noise."""

import numpy as np
import xarray as xr

from sunwind.calendars import MONTH_LENGTHS, days_of
from sunwind.energy.plant import Plant, State
from sunwind.tiles import Output, Tile, map_tiles

MWH_A_KW_YEAR = 8.766  # a year is 365.25 days in every calendar
FEWEST_DAYS_A_YEAR = 324  # nine tenths of the shortest calendar's
NODE = 3**0.5  # of three-point Gauss-Hermite quadrature, whose weights are 1/6, 2/3 and 1/6
RESPONSES = ("slope", "bend", "noise")


def annual_energy(fit: xr.Dataset, wind: xr.DataArray, losses: float = 0) -> xr.Dataset:
    """Lazy, in MWh a year: the long-term `energy`, and `yearly`, which is missing for incomplete years.

    A shear z standard errors off adds slope * z + bend * z^2. `noise` is the standard deviation that Eq. 14's
    daily noise leaves in `energy`.
    """
    plant, days = Plant(fit, wind, losses), days_of(wind["time"])
    years, month = np.unique(days.year), days.month - 1
    in_month, in_year = (np.arange(12)[:, None] == month) * 1.0, (years[:, None] == days.year) * 1.0

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        state, hub_wind = plant.read(tile)
        power = plant.power(state, hub_wind, state["shear_residual_sd"])
        present = np.isfinite(power)
        counts, days_a_year = in_month @ present, in_year @ present
        lengths = MONTH_LENGTHS[:, None] * (counts > 0)
        with np.errstate(invalid="ignore", divide="ignore"):
            # Each calendar month counts by its length, so gaps favour no season.
            weight = (lengths / lengths.sum(axis=0) / np.maximum(counts, 1))[month] * present
            power = np.nan_to_num(power)
            mean, usual = np.sum(weight * power, axis=0), in_month @ power / np.maximum(counts, 1)
            yearly = mean + in_year @ ((power - usual[month]) * present) / days_a_year
        result = {"energy": mean, "yearly": np.where(days_a_year >= FEWEST_DAYS_A_YEAR, yearly, np.nan)}
        if fit.attrs["shear_fitted"]:
            result |= _responses(plant, state, hub_wind, weight, mean)
        return {
            **dict.fromkeys(RESPONSES, 0 * mean),
            **{name: values * MWH_A_KW_YEAR for name, values in result.items()},
            "hub_wind": np.sum(weight * np.nan_to_num(hub_wind), axis=0),
            "months": (counts > 0).sum(axis=0),
        }

    outputs = dict.fromkeys(("energy", "hub_wind", "months", *RESPONSES), Output({}, np.float64))
    outputs["yearly"] = Output({"year": len(years)})
    return map_tiles(of_tile, plant.places, outputs).assign_coords(year=years)


def _responses(
    plant: Plant, state: State, hub_wind: np.ndarray, weight: np.ndarray, mean: np.ndarray
) -> dict[str, np.ndarray]:
    noise, sheared = state["shear_residual_sd"], []
    for z in (-NODE, NODE):
        factor = np.exp(z * state["shear_se"] * state["rise"])
        power = plant.power(
            state | {"spread_floor": state["spread_floor"] * factor}, hub_wind * factor, noise
        )
        sheared.append(np.sum(weight * np.nan_to_num(power), axis=0))
    low, middle, high = (
        np.nan_to_num(plant.power(state, hub_wind * np.exp(z * noise - noise**2 / 2), 0 * noise))
        for z in (-NODE, 0, NODE)
    )
    variance = ((low - middle) ** 2 + (high - middle) ** 2) / 6 - ((low + high - 2 * middle) / 6) ** 2
    return {
        "slope": (sheared[1] - sheared[0]) / (2 * NODE),
        "bend": (sheared[1] + sheared[0] - 2 * mean) / (2 * NODE**2),
        "noise": np.sqrt(np.sum(weight**2 * variance, axis=0)),
    }
