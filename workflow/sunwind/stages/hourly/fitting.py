"""Keeps a reference's training years as a library of hours. Without a reference, there is nothing to fit."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import cartesian, places_of
from sunwind.core.hours import hourly_axis
from sunwind.core.kind import HOUR
from sunwind.stages.hourly.doubts import UNCALIBRATED, far_places
from sunwind.stages.hourly.kernels.library import bridged, clearness_of
from sunwind.stages.hourly.weather import HourlyWeather
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, cells_of, even_cuts, map_tiles

MEANINGS = {
    "rsds": {"long_name": "radiation as a share of that above the atmosphere", "units": "1"},
    "sfcWind": {"long_name": "wind speed", "units": "m s-1"},
    "tas": {"long_name": "air temperature", "units": "K"},
}


def fit(
    daily: Mapping[str, xr.DataArray], reference: Mapping[str, xr.DataArray], train: Sequence[int] | None
) -> xr.Dataset:
    """The library, lazily. Its attribute `analogues` names its variables."""
    shared = {name: within(array, train) for name, array in reference.items() if name in daily}
    if reference and not shared:
        raise InputError(
            f"the reference holds {', '.join(reference)}, and `daily` {', '.join(daily)}. "
            "Give a reference with a variable of `daily`, or none."
        )
    if train and not reference:
        raise InputError(
            "`train` names years of a `reference`, and there is none. Give one, or leave `train` out."
        )
    if not shared:
        result = xr.Dataset(attrs={"analogues": ""})
        warn(result, UNCALIBRATED)
        return result
    result = library_of(HourlyWeather(shared))
    for message in _doubts(daily, shared):
        warn(result, message)
    return result


def within(array: xr.DataArray, years: Sequence[int] | None) -> xr.DataArray:
    """The hours of the reference from the first year to the last, or all."""
    if years is None:
        return array
    year = array["time"].dt.year.values
    first, last = np.searchsorted(year, [years[0], years[1] + 1])
    if last <= first:
        raise InputError(
            f"`train` is {years[0]}-{years[1]}, but the reference's {array.name} covers {year[0]}-{year[-1]}. "
            "Choose years that it has, or leave `train` out."
        )
    return array.isel(time=slice(first, last))


def library_of(measured: HourlyWeather) -> xr.Dataset:
    """The hours with short gaps bridged, radiation as clearness, and the count of whole days in each month."""
    hours = 24 * len(measured.days)
    always = np.ones(hours, bool)

    def work(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, measured.places.shape).ravel()
        result = {}
        for name in measured.arrays:
            values = measured.read(name, cells)
            for row, cell in zip(values, cells, strict=True):
                row[:] = clearness_of(row, measured.top(cell)) if name == "rsds" else bridged(row, always)
            whole = np.isfinite(values).reshape(len(cells), -1, 24).all(axis=-1)
            result[f"{name}_hours"] = values.T
            result[f"{name}_days"] = np.array(
                [whole[:, measured.days.month == m].sum(axis=1) for m in range(1, 13)]
            )
        return result

    outputs = {f"{name}_hours": Output({"time": hours}) for name in measured.arrays}
    outputs |= {f"{name}_days": Output({"month": 12}, np.int32) for name in measured.arrays}
    result = map_tiles(work, measured.places, outputs, even_cuts(measured.places.shape, hours))
    for name in measured.arrays:
        result[f"{name}_hours"].attrs = dict(MEANINGS[name])
        result[f"{name}_days"].attrs = {"long_name": f"whole days of {name} in each month", "units": "1"}
    years = [int(year) for year in measured.days.year[[0, -1]]]
    return result.assign_coords(time=hourly_axis(measured.dates.values[0], 0, hours)).assign_attrs(
        analogues=" ".join(measured.arrays), train=years, step=HOUR
    )


def _doubts(daily: Mapping[str, xr.DataArray], reference: Mapping[str, xr.DataArray]) -> list[str]:
    doubts = []
    if lacking := [name for name in daily if name not in reference]:
        doubts.append(
            f"The reference has no {' or '.join(lacking)}, so those hours come from the built-in model, "
            "which is not calibrated for these places."
        )
    targets, stations = (places_of(next(iter(side.values()))) for side in (daily, reference))
    doubts += far_places(cartesian(targets.lat, targets.lon), cartesian(stations.lat, stations.lon))
    if "sfcWind" in reference:
        ours, theirs = (float(side["sfcWind"].coords.get("height", np.nan)) for side in (daily, reference))
        if max(ours / theirs, theirs / ours) > 2:
            doubts.append(
                f"The daily wind is at {ours:g} m and the reference's at {theirs:g} m. The daily cycle changes with "
                "height, and over land turns round near 80 m, so the made hours have the wrong one. Use a reference "
                "at a like height."
            )
    return doubts
