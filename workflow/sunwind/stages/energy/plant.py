"""A fit's turbines in one wind, tile by tile."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import places_of, single_series, sites
from sunwind.stages.energy.curves import NOTABLE_EXCESS, rating
from sunwind.stages.energy.kernels.air import speed_factor
from sunwind.stages.energy.kernels.yields import CALMEST, DailyPower, variation
from sunwind.stages.energy.prediction import Prediction, Wind, speed_of
from sunwind.store.tiles import Tile, cells_of, read_cells

State = dict[str, np.ndarray]  # values for each cell of a tile; a few are for each day too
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
    def __init__(self, fit: xr.Dataset, wind: Wind, losses: float) -> None:
        self.fit, self.places, self.kept = fit, places_of(fit), 1 - losses
        self.wind, self.height = one_level(speed_of(wind), fit.attrs["wind_height"])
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
        self.prediction = Prediction(wind, self.wind, self.grid)
        self.month = days_of(self.wind["time"]).month - 1
        self.warnings = list(self.prediction.warnings)
        self.yields = [self._daily_power(fit.isel(turbine=n)) for n in range(fit.sizes["turbine"])]
        if self.height != fit.attrs["wind_height"]:
            self.warnings.append(
                f"One wind is at {self.height:g} m and the present's at {fit.attrs['wind_height']:g} m, so part "
                "of the change is the power law's error. Adjust both in one `wind` task."
            )

    def _daily_power(self, turbine: xr.Dataset) -> DailyPower:
        """One turbine's yield. A stored fit may hold a packaged curve that passes its rating."""
        name = str(turbine["turbine"].values)
        speed, power = (turbine[key].dropna("point").values for key in ("curve_speed", "curve_power"))
        rated = rating(name)
        if power.max() > NOTABLE_EXCESS * rated:
            self.warnings.append(
                f"The fit's curve '{name}' reaches {power.max():,.5g} kW, and is held to its rating of "
                f"{rated:,g} kW. Fit again for the curve that sunwind packages."
            )
        return DailyPower(speed, np.minimum(power, rated))

    def read(self, tile: Tile) -> tuple[State, np.ndarray]:
        """The fitted state, and the (time, cell) wind at hub height."""
        part = (
            self.fit[[name for name in (*STATE, "air_density") if name in self.fit]]
            .isel(dict(zip(self.places.dims, tile, strict=True)))
            .compute(scheduler="synchronous")
        )
        state = {
            name: part[name].transpose(*self.places.dims).values.ravel().astype(np.float32) for name in STATE
        }
        state["rise"] = np.log(state["hub_height"] / np.float32(self.height))
        # Wind that is given at the hub has no error of extrapolation.
        state["shear_residual_sd"] *= state["rise"] != 0
        cells = self.cells[cells_of(tile, self.places.shape).ravel()]
        speeds = read_cells(self.wind, self.grid, cells).astype(np.float32)
        speeds = np.where(np.isfinite(speeds), np.maximum(speeds, 0), np.nan)
        errors = {
            "daily_error": self.prediction.daily_sd(cells, speeds),
            "lasting_error": self.prediction.lasting_sd(cells, speeds),
        }
        # As shares of the speed, they hold at any height.
        state |= {name: sd / np.maximum(speeds, CALMEST) for name, sd in errors.items() if sd is not None}
        if "air_density" in part:
            monthly = part["air_density"].transpose("month", *self.places.dims).values.reshape(12, -1)
            state["air_factor"] = speed_factor(monthly.astype(np.float32))[self.month]
        return state, speeds * np.exp(state["shear"] * state["rise"])

    def power(self, state: State, hub_wind: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """Net kW of all turbines, averaged over the day, the wind's own error, and a log-normal `noise` of mean 1."""
        spread = variation(
            hub_wind, state["spread_floor"], state["spread_share"], noise, state.get("daily_error")
        )
        power, kinds = np.empty_like(hub_wind), np.unique(state["curve"])
        for kind in kinds:
            own = state["curve"] == kind if len(kinds) > 1 else slice(None)
            curve = self.yields[int(kind)]
            if "air_factor" in state:
                power[:, own] = curve.in_other_air(
                    hub_wind[:, own], spread[:, own], state["air_factor"][:, own]
                )
            else:
                power[:, own] = curve(hub_wind[:, own], spread[:, own])
        return power * state["count"] * np.float32(self.kept)
