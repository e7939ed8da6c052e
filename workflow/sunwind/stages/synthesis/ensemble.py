"""From a generator to a lazy dataset of members."""

import uuid
from collections.abc import Callable

import cftime
import dask.array as da
import numpy as np
import xarray as xr
from dask import delayed

from sunwind.core.calendars import Days
from sunwind.core.geometry.places import Places
from sunwind.core.kelvin import scale_of
from sunwind.core.variables import cf_attributes
from sunwind.stages.synthesis.records import Layout, top_of_atmosphere
from sunwind.store.tiles import tile_shape

FIRST_GREGORIAN_YEAR = 1583
AIR = {"standard_name": "air_temperature", "long_name": "Air temperature", "cell_methods": "time: mean"}


def synthetic_axis(period: tuple[int, int]) -> xr.DataArray:
    """The Gregorian days of these years. Years that are only counted, such as 1 to 1000, have no leap days."""
    first, last = period
    if first >= FIRST_GREGORIAN_YEAR:
        days = np.arange(f"{first}-01-01", f"{last + 1}-01-01", dtype="datetime64[D]").astype("datetime64[s]")
    else:
        days = cftime.num2date(np.arange(365 * (last - first + 1)), f"days since {first:04}-01-01", "noleap")
    return xr.DataArray(days, dims="time", name="time")


def ensemble(
    generate: Callable[[int], np.ndarray],
    members: int,
    time: xr.DataArray,
    days: Days,
    places: Places,
    cells: np.ndarray,
) -> xr.Dataset:
    """Build lazy radiation from `generate`, which gives a member's clearness as (time, cells)."""
    layout = Layout(np.full(len(cells), "rsds"), cells, places.lat[cells])
    return weather_ensemble(generate, members, time, days, places, layout)


def weather_ensemble(
    generate: Callable[[int], np.ndarray],
    members: int,
    time: xr.DataArray,
    days: Days,
    places: Places,
    layout: Layout,
    tas_units: str | None = None,
) -> xr.Dataset:
    """Build lazy weather from `generate`, which gives a member's (time, series) clearness, wind speed and kelvin.

    Other places are missing, and dark days are 0.
    """
    names = layout.names
    shape = (len(names), 1, len(days), *places.shape)

    def member(number: int) -> np.ndarray:
        series = generate(number)
        weather = np.full((len(names), len(days), places.size), np.nan, dtype=np.float32)
        for name, field in zip(names, weather, strict=True):
            own = layout.variable == name
            values = series if len(names) == 1 else series[:, own]
            if name == "rsds":
                top = top_of_atmosphere(days, layout.lat[own])
                values = np.where(top > 0, np.clip(values, 0, 1) * top, 0)
            elif name == "tas":
                scale = scale_of(tas_units)
                values = (values - scale.offset) / scale.factor
            field[:, layout.cell[own]] = values
        return weather.reshape(shape)

    task = delayed(member, name=f"member-{uuid.uuid4().hex}")
    values = da.concatenate(
        [da.from_delayed(task(number), shape, np.float32) for number in range(members)], 1
    )
    arrays = {
        name: (
            ("member", "time", *places.dims),
            values[n].rechunk((1, -1, *tile_shape(places.shape))),
            (AIR | {"units": tas_units} if name == "tas" else cf_attributes(name))
            | {"comment": "Synthetic data."},
        )
        for n, name in enumerate(names)
    }
    coords = {
        "member": ("member", np.arange(members), {"standard_name": "realization"}),
        "time": time.variable,
        **places.coords,
    }
    return xr.Dataset(
        arrays, coords, {"variable": names[0]} | ({"variables": names} if len(names) > 1 else {})
    )
