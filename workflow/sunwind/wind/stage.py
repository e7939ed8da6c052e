"""Adjustment of daily wind speed on xarray objects. All places are worked on together, in memory."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.errors import InputError
from sunwind.geometry.matching import match_places
from sunwind.geometry.places import Places, places_of, single_series
from sunwind.stores import described_like, warn
from sunwind.study.base import suggest
from sunwind.study.wind import METHODS
from sunwind.variables import cf_attributes
from sunwind.wind.adjustment import adjust_sites, fit_sites
from sunwind.wind.pairing import load_pair, read_record
from sunwind.wind.record import Options, Record
from sunwind.wind.tables import TABLES

VARIABLE = "sfcWind"


def options_for(method: str, **options: Any) -> Options:
    if method not in METHODS:
        raise InputError(f"'{method}' is no wind method. {suggest(method, METHODS, 'methods')}")
    return Options(method, **options)


def fit(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str = "TC",
    train: tuple[int, int] | None = None,
    **options: Any,
) -> xr.Dataset:
    """`options` are `covariance`, `transport`, `clusters` and `seed`. `cell` gives each `point`'s place."""
    chosen, pair = options_for(method, **options), load_pair(reference, model, train)
    notes: list[str] = []
    if pair.stuck:
        notes.append(f"The model never varies at {pair.stuck} place(s), so they are taken as masked.")
    state = xr.Dataset(
        {"cell": ("point", pair.cells, {"long_name": "number of the place"})}, pair.places.coords
    )
    for name, table in fit_sites(pair.reference, pair.model, pair.position, chosen, notes).items():
        dims, meaning = TABLES[name.rpartition("_")[2]]
        values = table.astype(np.float32, copy=False) if name in ("map", "correlation") else table
        state[name] = ((*dims, "point"), values, {"long_name": meaning})
    if "height" in reference.coords:
        state.coords["height"] = reference["height"].variable.compute()
    state.attrs = {"variable": VARIABLE, "method": method, "train": list(pair.years)}
    if "height" in model.coords:
        state.attrs["model_height"] = float(model["height"])
    for note in notes:
        warn(state, note)
    return state


def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    """Adjust `data`. With `baseline`, the model that was fitted, the change from its training years is kept."""
    places, cells = places_of(fit), fit["cell"].values
    state = {str(name): table.transpose(..., "point").values for name, table in fit.data_vars.items()}
    history = (
        None if baseline is None else _at(baseline, "baseline", places, cells, tuple(fit.attrs["train"]))
    )
    height = fit.attrs.get("model_height")
    if height is not None and not np.isclose(own := float(data.coords.get("height", height)), height):
        raise InputError(
            f"the data to adjust is at {own:g} m, but the model that was fitted is at {height:g} m. "
            "Use data at that height, or mend the `height` of either dataset."
        )
    speeds = np.full((data.sizes["time"], places.size), np.nan, dtype=np.float32)
    speeds[:, cells] = adjust_sites(
        state, _at(data, "data to adjust", places, cells), fit.attrs["method"], history
    )
    attributes = described_like(data, places) | cf_attributes(VARIABLE)
    result = xr.Dataset(
        {VARIABLE: (("time", *places.dims), speeds.reshape(-1, *places.shape), attributes)},
        {"time": data["time"].variable, **places.coords},
        {"variable": VARIABLE, "method": fit.attrs["method"], "preserve_trend": int(baseline is not None)},
    )
    return result.assign_coords(height=fit["height"].variable) if "height" in fit.coords else result


def _at(
    data: xr.DataArray, role: str, places: Places, cells: np.ndarray, years: tuple[int, int] | None = None
) -> Record:
    own = single_series(data, role)
    match = match_places(places, among=own)
    if (match < 0).any():
        raise InputError(
            f"the {role} has {own.describe()}, but needs {places.describe()}. "
            "Give both the same `region`, or regrid it first."
        )
    return read_record(data, own, match[cells], years)
