"""Energy on xarray objects. The results of `fit` and `apply` are lazy."""

from collections.abc import Callable, Mapping

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, places_of, single_series
from sunwind.core.kelvin import scale_of, to_kelvin
from sunwind.stages.energy.cautions import cautions
from sunwind.stages.energy.curves import Curve, load_curve
from sunwind.stages.energy.fleet import Fleet, cell_areas, everywhere, nearest, read_farms
from sunwind.stages.energy.kernels import air
from sunwind.stages.energy.kernels.profile import FEWEST_DAYS, SHEAR, fit_shear, fit_spread
from sunwind.stages.energy.options import checked
from sunwind.stages.energy.plant import Plant, one_level
from sunwind.stages.energy.prediction import speed_of
from sunwind.stages.energy.spec import DEFAULT_SPREAD, NO_ELEVATION, TWO_DENSITIES, GenericTurbine
from sunwind.store import provenance
from sunwind.store.averages import date_weights
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles, read_cells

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
    wind: xr.DataArray,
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
    """The turbines, the shear, the spread within a day and the air, at each place of the wind or at each farm.

    Parameters
    ----------
    wind
        The present's daily wind speed, with a `height`.
    turbine
        A packaged turbine's name, a curve's file, or ``{"rated_kw": ..., "rotor_diameter": ...}``.
    hub_height, rotor_diameter
        In m.
    shear
        The power law's exponent, or wind at several heights to fit it from.
    spread
        The deviation within a day as shares of the long-term and of the day's mean, or data to fit them from.
    count, spacing, farms
        The turbines at each place, their distance in rotor diameters, or the file of a table of farms.
    cut_out
        The speed in m s-1 above which turbines stop.
    air_density
        In kg m-3 at the hub. By default the curve's own.
    elevation
        In place of `air_density`: the ground's height above sea level, in m.
    temperature
        With an elevation: daily `tas` in K, degC or degF, of any years.

    Returns
    -------
    xarray.Dataset
        The lazy state that `apply` and `assess` take.
    """
    if air_density and (elevation is not None or temperature is not None):
        raise InputError(TWO_DENSITIES)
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
    hub = float(np.median(fleet.hub_height))
    wind, height = one_level(wind, hub)
    single_series(wind, "wind")
    shears, spreads = _shears(shear, fleet.places, notes), _spreads(spread, fleet.places, hub, notes)
    densities = _densities(air_density, temperature, fleet, notes)
    weight, rated = date_weights(days_of(wind["time"])), np.array([curve.rated for curve in curves])

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, fleet.places.shape).ravel()
        result = dict(zip((*SHEAR, "shear_source"), shears(cells), strict=True))
        speeds = read_cells(wind, grid, fleet.cell[cells]).astype(np.float32)
        present, (floor, share) = np.isfinite(speeds), spreads(cells)
        with np.errstate(invalid="ignore"):
            mean = weight @ np.where(present, np.maximum(speeds, 0), 0) / (weight @ present)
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
        state = state.assign_coords(_winds_of_farms(fleet, grid))
    state.attrs = {"wind_height": height, "shear_fitted": int(isinstance(shear, xr.DataArray))}
    for note in notes:
        warn(state, note)
    return state


def apply(
    fit: xr.Dataset, wind: xr.DataArray | xr.Dataset, losses: float = 0, tariff: float = 0.05
) -> xr.Dataset:
    """Each day's expected `hub_wind`, `power` and `revenue`. No random number enters them.

    Parameters
    ----------
    fit
        What `fit` returned.
    wind
        Daily wind on the fit's places. Pass a regressed or kriged dataset whole, so that its daily error comes along.
    losses
        The share of energy that is lost.
    tariff
        Revenue for each kWh.
    """
    plant = Plant(fit, wind, losses)

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        state, hub_wind = plant.read(tile)
        power = plant.power(state, hub_wind, state["shear_residual_sd"])
        return {"hub_wind": hub_wind, "power": power, "revenue": power * 24 * tariff}

    described = {
        "hub_wind": ("wind speed at hub height", "m s-1"),
        "power": ("mean power of all turbines, net of losses", "kW"),
        "revenue": ("revenue, in the tariff's currency", "day-1"),
    }
    result = map_tiles(of_tile, plant.places, dict.fromkeys(described, Output({"time": wind.sizes["time"]})))
    mapping = described_like(xr.DataArray(), plant.places)
    for name, (meaning, units) in described.items():
        result[name].attrs = {"long_name": meaning, "units": units, "cell_methods": "time: mean", **mapping}
    result = result.assign_coords(time=wind["time"].variable).assign_attrs(variable="power")
    for message in (*cautions([wind]), *plant.warnings):
        warn(result, message)
    return provenance.record(result, cautions=provenance.cautions_of(speed_of(wind)))


def _served(places: Places, source: Places, what: str, notes: list[str]) -> np.ndarray:
    """For each place, the same place of the source, or else the nearest."""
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
    profile = shear.sortby("height").transpose("time", "height", ...)
    source, heights = single_series(profile.isel(height=0), "shear"), profile["height"].values.astype(float)
    served = _served(places, source, "shear", notes)
    if (months := len(np.unique(days_of(profile["time"]).month))) < 12:
        notes.append(
            f"The shear comes from only {months} calendar month(s). It varies with the season, and its "
            "standard error leaves that out. Use a whole year."
        )

    def estimates(cells: np.ndarray) -> np.ndarray:
        used, back = np.unique(served[cells], return_inverse=True)
        speeds = read_cells(profile, source, used)
        return np.array([[*fit_shear(speeds[..., n], heights), cell] for n, cell in enumerate(used)])[back].T

    return _checked(estimates, source, "shear", "wind at two heights")


def _spreads(
    spread: tuple[float, float] | xr.Dataset, places: Places, hub: float, notes: list[str]
) -> Estimates:
    if not isinstance(spread, xr.Dataset):
        return lambda cells: np.outer(spread, np.ones(len(cells)))
    if "sfcWind_spread" not in spread:
        raise InputError(
            "the dataset under `spread` has daily means only. Name sub-daily data with `keep_spread: true`."
        )
    pair = [one_level(spread[name], hub)[0] for name in ("sfcWind", "sfcWind_spread")]
    source = single_series(pair[0], "spread")
    served = _served(places, source, "spread", notes)

    def estimates(cells: np.ndarray) -> np.ndarray:
        used, back = np.unique(served[cells], return_inverse=True)
        means, deviations = (read_cells(data, source, used).T for data in pair)
        return np.array(list(map(fit_spread, means, deviations)))[back].T

    return _checked(estimates, source, "spread", "wind")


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
    source = single_series(temperature, "temperature")
    served = _served(places, source, "temperature", notes)
    in_month = (np.arange(1, 13)[:, None] == days_of(temperature["time"]).month) * 1.0

    def estimates(cells: np.ndarray) -> np.ndarray:
        used, back = np.unique(served[cells], return_inverse=True)
        kelvin = to_kelvin(read_cells(temperature, source, used), scale)
        days = in_month @ np.isfinite(kelvin)
        return (in_month @ np.nan_to_num(kelvin) / np.where(days.all(axis=0), days, np.nan))[:, back]

    if not in_month.any(axis=1).all() or (source.size == 1 and np.isnan(estimates(np.array([0]))).all()):
        raise InputError(
            "the dataset under `temperature` lacks some calendar months. Use a whole year, or remove the key."
        )
    return estimates


def _checked(estimates: Estimates, source: Places, key: str, what: str) -> Estimates:
    """A lone mast serves every place, so it must be good."""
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


def _winds_of_farms(fleet: Fleet, grid: Places) -> dict[str, xr.Variable]:
    columns = {"wind_lat": grid.lat, "wind_lon": grid.lon}
    if "site" in grid.coords:
        columns["wind_site"] = np.array([str(site) for site in grid.coords["site"].values], dtype=object)
    return {name: xr.Variable("site", values[fleet.cell]) for name, values in columns.items()}
