"""Fits, lazily, what turns a wind into power: the turbines, the shear, the spread within a day and the air."""

from collections.abc import Callable, Mapping

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, places_of
from sunwind.core.kelvin import scale_of, to_kelvin
from sunwind.stages.common.plants.farms import nearest, weather_coordinates
from sunwind.stages.common.preparing import in_days, is_hourly
from sunwind.stages.energy.curves import Curve, load_curve
from sunwind.stages.energy.fleet import Fleet, cell_areas, everywhere, read_farms
from sunwind.stages.energy.kernels import air
from sunwind.stages.energy.kernels.profile import FEWEST_DAYS, SHEAR, fit_shear, fit_spread
from sunwind.stages.energy.options import checked
from sunwind.stages.energy.plant import one_level
from sunwind.stages.energy.prediction import Wind, member_count, nth_member, speed_of
from sunwind.stages.energy.spec import DEFAULT_SPREAD, NO_ELEVATION, TWO_DENSITIES, GenericTurbine
from sunwind.store.averages import date_weights
from sunwind.store.notes import warn
from sunwind.store.reading import main_series
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles

FAR = 100.0  # km from a turbine to the measurements that serve it
FITTED = {
    "shear": ("exponent of the power law", "1"),
    "shear_se": ("standard error of the exponent", "1"),
    "shear_residual_sd": ("standard deviation of the power law's daily log residual", "1"),
    "shear_r2": ("share of the log growth with height that the power law explains", "1"),
    "shear_source": ("number of the place that the shear was fitted at", "1"),
    "spread_floor": ("part of the standard deviation within a day that all days have", "m s-1"),
    "spread_share": ("part of the standard deviation within a day, as a share of its mean", "1"),
    "hub_height": ("hub height", "m"),
    "count": ("number of turbines", "1"),
    "capacity": ("rated power of all turbines", "kW"),
    "curve": ("index along `turbine`", "1"),
}
Estimates = Callable[[np.ndarray], np.ndarray]  # from cells of the fleet to (estimate, cell)


def fit(
    wind: Wind,
    turbine: str | Mapping[str, float] | None = None,
    hub_height: float | None = None,
    shear: float | xr.DataArray = 1 / 7,
    spread: tuple[float, float] | xr.Dataset = DEFAULT_SPREAD,
    count: int | None = None,
    spacing: float | None = None,
    farms: str | None = None,
    rotor_diameter: float | None = None,
    cut_out: float | None = None,
    air_density: float | None = None,
    elevation: float | None = None,
    temperature: xr.DataArray | None = None,
) -> xr.Dataset:
    """Lay out the turbines, and fit the shear, the spread within a day and the air. `api.fit` describes the keys."""
    if air_density and (elevation is not None or temperature is not None):
        raise InputError(TWO_DENSITIES)
    wind = speed_of(wind)
    hourly = is_hourly(wind)
    if hourly:
        wind = main_series(in_days(wind.to_dataset().assign_attrs(wind.attrs, variable=wind.name)))
    grid = places_of(wind)
    generic: dict[str, GenericTurbine] = {}
    if not isinstance(turbine, str | None):
        size = checked("turbine", turbine)
        turbine = str(size.name)
        generic[turbine] = size
    if farms:
        fleet = read_farms(farms, grid, turbine, hub_height, count, elevation)
    elif turbine and hub_height:
        fleet = everywhere(grid, turbine, hub_height, count or 1, elevation)
    else:
        raise InputError("give `turbine` and `hub_height`, or a table of `farms`.")
    names, kind = np.unique(fleet.turbine, return_inverse=True)
    curves = [load_curve(generic.get(name, str(name)), cut_out) for name in names]
    if spacing:
        if not (diameter := rotor_diameter or curves[0].diameter):
            raise InputError(f"`spacing` needs the rotor of '{turbine}'. Set `rotor_diameter`.")
        fleet = fleet._replace(turbines=cell_areas(fleet.places) / (spacing * diameter) ** 2)
    notes = [*fleet.notes, *(note for curve in curves for note in curve.notes)]
    if hourly and (isinstance(spread, xr.Dataset) or (np.any(spread) and tuple(spread) != DEFAULT_SPREAD)):
        notes.append(
            "The wind is hourly and is taken as it is, so `spread` serves only a daily wind under `apply`."
        )
    hub = float(np.median(fleet.hub_height))
    wind, height = one_level(wind, hub)
    long_term_mean = _long_term_mean(wind)
    shears = _shears(shear, fleet.places, notes)
    spreads = _spreads(spread, fleet.places, hub, notes)
    densities = _densities(air_density, temperature, fleet, notes)
    rated = np.array([curve.rated for curve in curves])

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, fleet.places.shape).ravel()
        result = dict(zip((*SHEAR, "shear_source"), shears(cells), strict=True))
        floor, share = spreads(cells)
        mean = long_term_mean(fleet.cell[cells])
        if densities:
            result["air_density"] = densities(cells)
        return result | {
            "spread_floor": floor * mean * (fleet.hub_height[cells] / height) ** result["shear"],
            "spread_share": share,
            "hub_height": fleet.hub_height[cells],
            "count": fleet.turbines[cells],
            "capacity": fleet.turbines[cells] * rated[kind[cells]],
            "curve": kind[cells],
        }

    outputs = dict.fromkeys(FITTED, Output({}, np.float64))
    if densities:
        outputs["air_density"] = Output({"month": 12}, np.float64)
    state = map_tiles(of_tile, fleet.places, outputs)
    if densities:
        state["air_density"].attrs = {"long_name": "density of the air at the hub", "units": "kg m-3"}
        state.coords["month"] = ("month", np.arange(1, 13), {"long_name": "calendar month"})
    for name, (meaning, units) in FITTED.items():
        state[name].attrs = {"long_name": meaning, "units": units}
    state = state.assign(_curves(curves)).assign_coords(turbine=names)
    if farms:
        state = state.assign_coords(weather_coordinates("wind", grid, fleet.cell))
    state.attrs = {"wind_height": height, "shear_fitted": int(isinstance(shear, xr.DataArray))}
    for note in notes:
        warn(state, note)
    return state


def _long_term_mean(wind: xr.DataArray) -> Callable[[np.ndarray], np.ndarray]:
    """A function that gives the mean speed of some of the wind's cells, over all years and members."""
    reader = SeriesReader(nth_member(wind, 0), "wind")
    weight = date_weights(reader.days)
    # A lazy fit is computed again for each member that it is applied to, and would read all members each time.
    known: dict[bytes, np.ndarray] = {}

    def mean(cells: np.ndarray) -> np.ndarray:
        if (key := cells.tobytes()) not in known:
            sums = np.zeros((2, len(cells)))
            for member in range(member_count(wind)):
                speeds = reader.read(cells, companion=nth_member(wind, member))
                present = np.isfinite(speeds)
                sums += [weight @ np.where(present, np.maximum(speeds, 0), 0), weight @ present]
            with np.errstate(invalid="ignore"):
                known[key] = sums[0] / sums[1]
        return known[key]

    return mean


def _served(places: Places, source: Places, what: str, notes: list[str]) -> np.ndarray:
    """Find the cell of the source that serves each place: the same place, or else the nearest."""
    distance, cells = nearest(places, source)
    if distance.max() > FAR:
        notes.append(
            f"The {what} comes from up to {distance.max():,.0f} km away, where the terrain may differ."
        )
    same = match_places(places, among=source)
    return np.where(same >= 0, same, cells)


def _shears(shear: float | xr.DataArray, places: Places, notes: list[str]) -> Estimates:
    if not isinstance(shear, xr.DataArray):
        return lambda cells: np.outer([shear, 0, 0, np.nan, 0], np.ones(len(cells)))
    if "height" not in shear.dims or len(np.unique(shear["height"])) < 2:
        raise InputError(
            "the dataset under `shear` has one height, and two or more are needed. "
            "Give it `field: {column: height, ...}`, or set `shear` to a number."
        )
    profile = shear.sortby("height")
    heights = profile["height"].values.astype(float)
    levels = [SeriesReader(profile.isel(height=n), "shear") for n in range(len(heights))]
    source = levels[0].places
    served = _served(places, source, "shear", notes)
    if (months := len(np.unique(levels[0].days.month))) < 12:
        notes.append(
            f"The shear comes from only {months} calendar month(s). It varies with the season, and its "
            "standard error leaves that out. Use a whole year."
        )

    def estimates(cells: np.ndarray) -> np.ndarray:
        used, back = np.unique(served[cells], return_inverse=True)
        speeds = np.stack([level.read(used) for level in levels], axis=1)
        return np.array([[*fit_shear(speeds[..., n], heights), cell] for n, cell in enumerate(used)])[back].T

    return _refusing_empty(estimates, source, "shear", "wind at two heights")


def _spreads(
    spread: tuple[float, float] | xr.Dataset, places: Places, hub: float, notes: list[str]
) -> Estimates:
    if isinstance(spread, xr.DataArray):
        raise InputError(
            "`spread` is one variable, but `sfcWind_spread` is needed beside it. Pass its whole dataset."
        )
    if not isinstance(spread, xr.Dataset):
        return lambda cells: np.outer(spread, np.ones(len(cells)))
    if "sfcWind_spread" not in spread:
        raise InputError(
            "the dataset under `spread` has daily means only. Name sub-daily data with `keep_spread: true`."
        )
    pair = [SeriesReader(one_level(spread[name], hub)[0], "spread") for name in ("sfcWind", "sfcWind_spread")]
    source = pair[0].places
    served = _served(places, source, "spread", notes)

    def estimates(cells: np.ndarray) -> np.ndarray:
        used, back = np.unique(served[cells], return_inverse=True)
        means, deviations = (reader.read(used).T for reader in pair)
        return np.array(list(map(fit_spread, means, deviations)))[back].T

    return _refusing_empty(estimates, source, "spread", "wind")


def _densities(
    air_density: float | None, temperature: xr.DataArray | None, fleet: Fleet, notes: list[str]
) -> Estimates | None:
    """The air's density in each calendar month, or None if the curves are to be used as they are."""
    unknown = np.isnan(fleet.elevation)
    if air_density:
        if not unknown.all():
            notes.append("`air_density` is set, so the farms' elevations are not used.")
        return lambda cells: np.full((12, len(cells)), air_density)
    if unknown.all():
        if temperature is not None:
            raise InputError(NO_ELEVATION)
        return None
    if unknown.any():
        notes.append(
            f"{unknown.sum():,} farm(s) have no elevation, and keep the density of their curve. "
            "Fill in the column, or set `elevation`."
        )
    temperatures = None if temperature is None else _temperatures(temperature, fleet.places, notes)

    def estimates(cells: np.ndarray) -> np.ndarray:
        tas = temperatures(cells) if temperatures else None
        found = air.density(fleet.elevation[cells], fleet.hub_height[cells], tas)
        return np.broadcast_to(np.where(unknown[cells], air.STANDARD_DENSITY, found), (12, len(cells)))

    return estimates


def _temperatures(temperature: xr.DataArray, places: Places, notes: list[str]) -> Estimates:
    """The mean of each calendar month in K. A place that lacks one month lacks all."""
    scale = scale_of(temperature.attrs.get("units"))
    if "height" in temperature.dims:
        temperature = one_level(temperature, air.SCREEN_HEIGHT)[0]
    reader = SeriesReader(temperature, "temperature")
    source = reader.places
    served = _served(places, source, "temperature", notes)
    in_month = (np.arange(1, 13)[:, None] == reader.days.month) * 1.0

    def estimates(cells: np.ndarray) -> np.ndarray:
        used, back = np.unique(served[cells], return_inverse=True)
        kelvin = to_kelvin(reader.read(used), scale)
        days = in_month @ np.isfinite(kelvin)
        return (in_month @ np.nan_to_num(kelvin) / np.where(days.all(axis=0), days, np.nan))[:, back]

    if not in_month.any(axis=1).all() or (source.size == 1 and np.isnan(estimates(np.array([0]))).all()):
        raise InputError(
            "the dataset under `temperature` lacks some calendar months. Use a whole year, or remove the key."
        )
    return estimates


def _refusing_empty(estimates: Estimates, source: Places, key: str, what: str) -> Estimates:
    """Refuse a lone mast that gives no estimate, since it serves every place."""
    if source.size == 1 and np.isnan(estimates(np.array([0]))[0]).all():
        raise InputError(
            f"the dataset under `{key}` has under {FEWEST_DAYS} days of {what}. Use a longer record."
        )
    return estimates


def _curves(curves: list[Curve]) -> dict[str, xr.Variable]:
    table = np.full((2, len(curves), max(len(curve.speed) for curve in curves)), np.nan)
    for n, curve in enumerate(curves):
        table[:, n, : len(curve.speed)] = curve.speed, curve.power
    return {
        "curve_speed": xr.Variable(("turbine", "point"), table[0], {"units": "m s-1"}),
        "curve_power": xr.Variable(("turbine", "point"), table[1], {"units": "kW"}),
    }
