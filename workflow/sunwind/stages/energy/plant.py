"""A fit's turbines in one wind, tile by tile."""

from functools import lru_cache

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.stages.common.plants.farms import weather_places
from sunwind.stages.common.plants.steps import Steps
from sunwind.stages.energy.curves import NOTABLE_EXCESS, rating
from sunwind.stages.energy.kernels.air import speed_factor
from sunwind.stages.energy.kernels.yields import CALMEST, DailyPower, variation
from sunwind.stages.energy.prediction import Prediction, Wind, nth_member, speed_of
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Tile, cells_of, even_cuts

State = dict[str, np.ndarray]  # values for each cell of a tile; a few are for each step too
WORKING_ARRAYS = 4  # tiles of hours are this much smaller than a store's, to leave room for the work
POSSIBLE = (-50, 150)  # m s-1; a prediction may fall a little below 0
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
    """The wind at the height that is nearest to the hub, and that height."""
    if "height" not in wind.coords:
        raise InputError("the wind has no height. Give it one, as in `wind.assign_coords(height=10)`.")
    if "height" in wind.dims:
        wind = wind.isel(height=int(np.abs(wind["height"].values - hub_height).argmin()))
    if not float(wind["height"]) > 0:
        raise InputError(f"the wind is at {float(wind['height']):g} m. Set its dataset's `height` above 0.")
    return wind, float(wind["height"])


def _possible(speeds: np.ndarray) -> np.ndarray:
    """Speeds of 0 or more. A marker such as -999 would else pass for a calm, and 999 for a storm."""
    for extreme in (np.fmin.reduce(speeds, axis=None), np.fmax.reduce(speeds, axis=None)):
        if extreme < POSSIBLE[0] or extreme > POSSIBLE[1]:
            raise InputError(
                f"the wind holds {extreme:.4g} m s-1, which no weather gives. Check its `units`, and how it marks "
                "missing values."
            )
    return np.maximum(speeds, 0)


@lru_cache(maxsize=32)
def _yield_table(speed: tuple[float, ...], power: tuple[float, ...]) -> DailyPower:
    """The table of a curve is kept, as every member and period needs the same one."""
    return DailyPower(np.array(speed), np.array(power))


class Plant:
    """Reads the wind at the hubs of a fit's turbines, and turns it into their power."""

    def __init__(self, fit: xr.Dataset, wind: Wind, losses: float) -> None:
        self.fit = fit
        self.places = places_of(fit)
        self.kept = 1 - losses
        self.wind, self.height = one_level(speed_of(wind), fit.attrs["wind_height"])
        wanted = weather_places("wind", fit)
        self.reader = SeriesReader(
            nth_member(self.wind, 0), "wind", wanted, "Regrid it to the places of `wind`."
        )
        self.prediction = Prediction(wind, self.wind, self.reader)
        self.steps = Steps(self.wind)
        self.month = self.wind["time"].dt.month.values - 1
        self.cuts = (
            even_cuts(self.places.shape, WORKING_ARRAYS * len(self.month)) if self.steps.hourly else None
        )
        self.warnings = list(self.prediction.warnings)
        self.yields = [self._yield(fit.isel(turbine=n)) for n in range(fit.sizes["turbine"])]
        if self.height != fit.attrs["wind_height"]:
            self.warnings.append(
                f"One wind is at {self.height:g} m and the present's at {fit.attrs['wind_height']:g} m, so part "
                "of the change is the power law's error. Adjust both in one `wind` task."
            )

    def _yield(self, turbine: xr.Dataset) -> DailyPower:
        """One turbine's yield. A stored fit may hold a packaged curve that passes its rating."""
        name = str(turbine["turbine"].values)
        speed, power = (turbine[key].dropna("point").values for key in ("curve_speed", "curve_power"))
        rated = rating(name)
        if power.max() > NOTABLE_EXCESS * rated:
            self.warnings.append(
                f"The fit's curve '{name}' reaches {power.max():,.5g} kW, and is held to its rating of "
                f"{rated:,g} kW. Fit again for the curve that sunwind packages."
            )
        return _yield_table(tuple(speed), tuple(np.minimum(power, rated)))

    def read(self, tile: Tile, member: int = 0) -> tuple[State, np.ndarray]:
        """Read a tile's fitted state, and the (time, cell) wind at hub height of the member at this position."""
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
        if self.steps.hourly:
            state["spread_floor"] = state["spread_share"] = np.zeros_like(state["rise"])
        cells = cells_of(tile, self.places.shape).ravel()
        speeds = _possible(self.reader.read(cells, companion=nth_member(self.wind, member)))
        errors = {
            "daily_error": self.prediction.daily_sd(cells, speeds, member),
            "lasting_error": self.prediction.lasting_sd(cells, speeds, member),
        }
        # As shares of the speed, they hold at any height.
        state |= {name: sd / np.maximum(speeds, CALMEST) for name, sd in errors.items() if sd is not None}
        if "air_density" in part:
            monthly = part["air_density"].transpose("month", *self.places.dims).values.reshape(12, -1)
            state["air_factor"] = speed_factor(monthly.astype(np.float32))[self.month]
        return state, speeds * np.exp(state["shear"] * state["rise"])

    def power(self, state: State, hub_wind: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """Net kW of all turbines, averaged over the step, the wind's own error, and a log-normal `noise` of mean 1."""
        spread = variation(
            hub_wind, state["spread_floor"], state["spread_share"], noise, state.get("daily_error")
        )
        power = np.empty_like(hub_wind)
        kinds = np.unique(state["curve"])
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

    def daily_power(self, state: State, hub_wind: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """The daily means of `power`. The shear's noise and the wind's error each last a day."""
        return self.steps.daily(self.power(state, hub_wind, noise))
