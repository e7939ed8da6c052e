"""Makes the hours of some daily weather, tile by tile."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.hours import hourly_axis
from sunwind.core.kelvin import PLAUSIBLE
from sunwind.core.kind import HOUR
from sunwind.core.seeding import Key
from sunwind.stages.hourly.analogues import Analogues
from sunwind.stages.hourly.built_in import built_in_shapes
from sunwind.stages.hourly.kernels import finishing
from sunwind.stages.hourly.library import Library
from sunwind.stages.hourly.survey import survey
from sunwind.stages.hourly.weather import DailyWeather
from sunwind.store import provenance
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, cells_of, even_cuts, map_tiles

MARGIN = 0.5  # K inside what is plausible, so that no later stage refuses the hours of an extreme day
NO_TOP = np.empty(0, np.float32)


def apply(fit: xr.Dataset, variables: Mapping[str, xr.DataArray], key: Key) -> xr.Dataset:
    """The hours, lazily. The daily means are read once beforehand, to find what must be warned of."""
    daily = DailyWeather(variables)
    alive, doubts = survey(daily)
    if not len(alive):
        raise InputError("`daily` has no value at any place. Check its `region` and `period`.")
    analogues = None
    if set(fit.attrs["analogues"].split()) & set(daily.arrays):
        analogues = Analogues(Library(fit, daily), key, alive)
        doubts += analogues.library.doubts_at(alive)
    count = 24 * len(daily.days) + bool(daily.share)

    def work(tile: Tile) -> dict[str, np.ndarray]:
        made = _hours(daily, analogues, key, cells_of(tile, daily.places.shape).ravel())
        return {name: hours[:, :count].T for name, hours in made.items()}

    outputs = dict.fromkeys(daily.arrays, Output({"time": count}))
    result = map_tiles(work, daily.places, outputs, even_cuts(daily.places.shape, count))
    result = result.assign_coords(time=hourly_axis(daily.dates.values[0], daily.first_hour, count))
    kind = {"step": HOUR, "utc_offset": daily.utc_offset}
    for name, array in daily.arrays.items():
        result[name].attrs = described_like(array, daily.places) | kind | {"cell_methods": "time: mean"}
    if "sfcWind" in daily.arrays and "height" in daily.arrays["sfcWind"].coords:
        result = result.assign_coords(height=daily.arrays["sfcWind"]["height"].variable)
    names = list(daily.arrays)
    result.attrs = kind | {"variable": names[0]} | ({"variables": names} if len(names) > 1 else {})
    result.attrs["analogues_for"] = " ".join(analogues.library.variables if analogues else ())
    for message in doubts:
        warn(result, message)
    return provenance.carried(result, daily.arrays)


def _hours(
    daily: DailyWeather, analogues: Analogues | None, key: Key, cells: np.ndarray
) -> dict[str, np.ndarray]:
    """Each variable as (cell, hour). Radiation comes first, as the built-in model lets the others follow it."""
    tops = [daily.top(cell) for cell in cells]
    made: dict[str, np.ndarray] = {}
    for name in daily.arrays:
        means = daily.read(name, cells)
        if name != "tas":
            means = np.maximum(means, 0)
        if analogues and name in analogues.library.variables:
            shapes = analogues.shapes(name, cells, means)
        else:
            shapes = built_in_shapes(name, daily, key, cells, means, tops, made.get("rsds"))
        hours = np.empty((len(cells), len(tops[0])), np.float32)
        for n, own in enumerate(shapes):
            hours[n] = _finished(name, own, means[n], tops[n], daily.share)
        made[name] = daily.from_kelvin(hours) if name == "tas" else hours
    return made


def _finished(
    variable: str, shapes: np.ndarray, means: np.ndarray, top: np.ndarray, share: float
) -> np.ndarray:
    if variable == "rsds":
        hours = finishing.from_clearness(shapes, means, top)
    else:
        hours = finishing.from_deviations(shapes, means, variable == "sfcWind")
    if variable == "tas":
        finishing.keep_within(hours, means, PLAUSIBLE[0] + MARGIN, PLAUSIBLE[1] - MARGIN)
    if share:
        finishing.share_midnights(
            hours, means, share, top if variable == "rsds" else NO_TOP, variable != "tas"
        )
    return hours
