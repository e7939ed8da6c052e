"""A fit's turbines in one wind, tile by tile."""

import numpy as np
import xarray as xr

from sunwind.energy.yields import DailyPower, variation
from sunwind.errors import InputError
from sunwind.geometry.matching import match_places
from sunwind.geometry.places import places_of, single_series, sites
from sunwind.tiles import Tile, cells_of, read_cells

State = dict[str, np.ndarray]  # one value for each cell of a tile
STATE = [
    "shear",
    "shear_se",
    "shear_residual_sd",
    "spread_floor",
    "spread_share",
    "hub_height",
    "count",
    "curve",
]


def one_level(wind: xr.DataArray, hub_height: float) -> tuple[xr.DataArray, float]:
    """The wind and its height. Of several heights, the nearest to the hub."""
    if "height" not in wind.coords:
        raise InputError("the wind has no height. Give it one, as in `wind.assign_coords(height=10)`.")
    if "height" in wind.dims:
        wind = wind.isel(height=int(np.abs(wind["height"].values - hub_height).argmin()))
    if not float(wind["height"]) > 0:
        raise InputError(f"the wind is at {float(wind['height']):g} m. Set its dataset's `height` above 0.")
    return wind, float(wind["height"])


class Plant:
    def __init__(self, fit: xr.Dataset, wind: xr.DataArray, losses: float) -> None:
        self.fit, self.places, self.kept = fit, places_of(fit), 1 - losses
        self.wind, self.height = one_level(wind, fit.attrs["wind_height"])
        self.grid, wanted = single_series(self.wind, "wind"), self.places
        if "wind_lat" in fit:
            ids = fit["wind_site" if "wind_site" in fit else "site"].values
            wanted = sites(ids, fit["wind_lat"].values, fit["wind_lon"].values)
        self.cells = match_places(wanted, among=self.grid)
        if (self.cells < 0).any():
            raise InputError(
                f"this wind has {self.grid.describe()}, but the turbines need {wanted.describe()}. "
                "Regrid it to the places of `wind`."
            )
        curves = zip(fit["curve_speed"].values, fit["curve_power"].values, strict=True)
        self.yields = [
            DailyPower(speed[~np.isnan(speed)], power[~np.isnan(speed)]) for speed, power in curves
        ]

    def read(self, tile: Tile) -> tuple[State, np.ndarray]:
        """The fitted state, and the (time, cell) wind at hub height."""
        part = (
            self.fit[STATE]
            .isel(dict(zip(self.places.dims, tile, strict=True)))
            .compute(scheduler="synchronous")
        )
        state = {
            name: part[name].transpose(*self.places.dims).values.ravel().astype(np.float32) for name in STATE
        }
        state["rise"] = np.log(state["hub_height"] / np.float32(self.height))
        # Wind that is given at the hub has no error of extrapolation.
        state["shear_residual_sd"] *= state["rise"] != 0
        speeds = read_cells(self.wind, self.grid, self.cells[cells_of(tile, self.places.shape)]).astype(
            np.float32
        )
        speeds = np.where(np.isfinite(speeds), np.maximum(speeds, 0), np.nan)
        return state, speeds * np.exp(state["shear"] * state["rise"])

    def power(self, state: State, hub_wind: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """Net kW of all turbines, averaged over the day and over a log-normal `noise` of mean 1."""
        spread = variation(hub_wind, state["spread_floor"], state["spread_share"], noise)
        power, kinds = np.empty_like(hub_wind), np.unique(state["curve"])
        for kind in kinds:
            own = state["curve"] == kind if len(kinds) > 1 else slice(None)
            power[:, own] = self.yields[int(kind)](hub_wind[:, own], spread[:, own])
        return power * state["count"] * np.float32(self.kept)
