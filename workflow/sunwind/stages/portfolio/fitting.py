"""Describes a portfolio's plants, from their own fits: their capacity, and how they vary within a day."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import cartesian, places_of
from sunwind.core.units import HOURS_A_DAY, KW_A_MW
from sunwind.stages.portfolio.kernels import within_day
from sunwind.stages.portfolio.kernels.within_day import LOADS
from sunwind.store.notes import warn

SAMPLED_PLACES = 256  # stand for a plant in the distances between places
SAMPLED_DESIGNS = 32  # stand for it on a clear day
DESIGN = ("tilt", "azimuth", "tracking", "dc_ac_ratio")
SAME_WEATHER = {None: "checked", True: "vouched", False: "unlike"}


def fit(
    plants: Mapping[str, xr.Dataset], grid_limit_mw: float | None, same_weather: bool | None
) -> xr.Dataset:
    """`plants` has the fit of each solar or wind plant, by name."""
    for name, plant in plants.items():
        if not isinstance(plant, xr.Dataset) or "capacity" not in plant or "clear_day" in plant:
            raise InputError(f"'{name}' is no fit of a plant. Pass what solar.fit or energy.fit returned.")
    fits = [plant.compute() for plant in plants.values()]
    places = [places_of(plant) for plant in fits]
    capacities = [np.nan_to_num(_flat(plant, "capacity")) for plant in fits]
    if empty := [name for name, own in zip(plants, capacities, strict=True) if not own.sum() > 0]:
        raise InputError(f"'{empty[0]}' has no capacity. Leave it out.")
    solar = np.array(["dc_ac_ratio" in plant for plant in fits])
    samples = [_sample(own, SAMPLED_PLACES) for own in capacities]
    positions = [cartesian(own.lat[at], own.lon[at]) for own, at in zip(places, samples, strict=True)]
    coherence = np.array([[within_day.coherence(one, other) for other in positions] for one in positions])
    variation = [
        np.full(len(LOADS), within_day.SOLAR_VARIATION) if is_solar else _wind_variation(plant, sample)
        for plant, sample, is_solar in zip(fits, samples, solar, strict=True)
    ]
    clear = [
        _clear_day(plant, own) if is_solar else np.ones((YEAR_LENGTH, HOURS_A_DAY))
        for plant, own, is_solar in zip(fits, capacities, solar, strict=True)
    ]
    pair = ("plant", "other_plant")
    tables = {
        "capacity": ("plant", [own.sum() for own in capacities], "rated power, for modules in DC", "kW"),
        "solar": ("plant", solar * 1.0, "1 for modules, and 0 for turbines", "1"),
        "variation": (
            ("plant", "load"),
            variation,
            "a place's variance within a day, over the most it can be",
            "1",
        ),
        "coherence": (pair, coherence, "mean correlation of two plants' places within a day", "1"),
        "clear_day": (("plant", "day", "hour"), clear, "capacity factor at best, by the hour of UTC", "1"),
        "place_count": ("plant", [own.size for own in places], "number of places", "1"),
        "place_capacity": ("place", np.concatenate(capacities), "rated power", "kW"),
        "place_lat": ("place", np.concatenate([own.lat for own in places]), "latitude", "degree"),
        "place_lon": ("place", np.concatenate([own.lon for own in places]), "longitude", "degree"),
    }
    state = xr.Dataset(
        {
            name: (dims, np.array(values), {"long_name": meaning, "units": units})
            for name, (dims, values, meaning, units) in tables.items()
        },
        {"plant": np.array(list(plants), dtype=object), "load": LOADS},
        {"same_weather": SAME_WEATHER[same_weather]},
    )
    if grid_limit_mw is not None:
        state.attrs["grid_limit_mw"] = float(grid_limit_mw)
        if grid_limit_mw >= (whole := float(state["capacity"].sum()) / KW_A_MW):
            warn(
                state,
                f"The grid limit of {grid_limit_mw:,g} MW never binds: the plants have {whole:,.4g} MW.",
            )
    return state


def places_of_plant(fit: xr.Dataset, plant: int) -> xr.Dataset:
    """The part of a portfolio's fit that describes the places of the plant at this position."""
    ends = np.cumsum([0, *fit["place_count"].values])
    return fit[["place_capacity", "place_lat", "place_lon"]].isel(place=slice(ends[plant], ends[plant + 1]))


def centres(fit: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The latitude and longitude of the centre of each plant's capacity."""
    own = (places_of_plant(fit, plant) for plant in range(fit.sizes["plant"]))
    x, y, z = np.transpose(
        [
            at["place_capacity"].values @ cartesian(at["place_lat"].values, at["place_lon"].values)
            for at in own
        ]
    )
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def _flat(plant: xr.Dataset, name: str) -> np.ndarray:
    return np.asarray(plant[name].transpose(*places_of(plant).dims).values, dtype=float).ravel()


def _sample(capacity: np.ndarray, count: int) -> np.ndarray:
    """Places that stand for equal parts of the capacity. A large one comes several times."""
    return np.searchsorted(np.cumsum(capacity), (np.arange(count) + 0.5) / count * capacity.sum())


def _clear_day(plant: xr.Dataset, capacity: np.ndarray) -> np.ndarray:
    places = places_of(plant)
    designs = np.column_stack([places.lat, places.lon, *(_flat(plant, name) for name in DESIGN)])
    cells, weights = np.unique(_sample(capacity, SAMPLED_DESIGNS), return_counts=True)
    return np.average([within_day.clear_day(*designs[cell]) for cell in cells], axis=0, weights=weights)


def _wind_variation(plant: xr.Dataset, sample: np.ndarray) -> np.ndarray:
    """That of the commonest turbine, under the mean spread of the places that have one."""
    turbine = plant.isel(turbine=int(np.bincount(_flat(plant, "curve")[sample].astype(int)).argmax()))
    speed, power = (turbine[name].dropna("point").values for name in ("curve_speed", "curve_power"))
    spreads = np.ma.masked_invalid([_flat(plant, name) for name in ("spread_floor", "spread_share")])
    floor, share = spreads.mean(axis=1).filled(0)
    return within_day.turbine_variation(speed, power, floor, share)
