"""Brings data to a target's places with a fit. The result is lazy."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, cartesian, places_of
from sunwind.stages.regrid.inheritance import inherit_errors, inherit_provenance, kriging_errors, served
from sunwind.stages.regrid.interpolation import interpolate
from sunwind.stages.regrid.methods import load_method, load_statistical
from sunwind.stages.regrid.methods.contract import Request
from sunwind.stages.regrid.sources import Sources, count_with_data
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.reading import main_series
from sunwind.store.series import SeriesReader

COMPANIONS = {
    "sd": "standard deviation of the regridding error",
    "daily_sd": "standard deviation of the regridding error, without the mean field's",
    "draws": "conditional simulation",
}
SAME_SOURCE = "Give it the `region` of the source that was fitted, or a task of its own."


def apply(
    fit: xr.Dataset,
    data: xr.DataArray | xr.Dataset,
    target: xr.DataArray | xr.Dataset | Places,
    members: int = 0,
    seed: int = 0,
    task: str = "",
    max_distance: float | None = None,
) -> xr.Dataset:
    """Bring `data` from the fit's places to those of `target`. A kriged dataset brings its error along."""
    variable = fit.attrs["variable"]
    name = fit.attrs["method"]
    method = load_method(name)
    model = load_statistical(name)
    series = main_series(data) if isinstance(data, xr.Dataset) else data
    if members and not model:
        raise InputError(f"only kriging makes draws, and {name} does not. Remove `members`.")
    if series.name != variable:
        raise InputError(f"the fit is for {variable}, but the data is {series.name}. Use a matching pair.")

    places = target if isinstance(target, Places) else places_of(target)
    fitted = places_of(fit)
    reader = SeriesReader(series, "data to regrid", on=fitted, mend=SAME_SOURCE)
    sources = Sources(fitted, fit["has_data"].transpose(*fitted.dims).values.ravel())
    reach = max_distance or sources.reach
    reached = sources.tree.query(cartesian(places.lat, places.lon))[0] <= reach
    reached |= method.BY_AREA and max_distance is None
    request = Request(reader, sources, places, reached, members, (seed, task))
    weigher = method.weigher(sources, places)

    notes: list[str] = []
    if unused := count_with_data(reader, np.flatnonzero(~sources.valid)):
        notes.append(
            f"{unused:,} of the data's places had no value in what was fitted, and so are not used. "
            "Give this data a task of its own."
        )
    if model:
        arrays = model.predict(fit, request, notes)
    else:
        arrays = {"mean": interpolate(reader, places, weigher, reached)}
        if outside := int((reached & ~served(sources, places, weigher)).sum()):
            notes.append(outside_warning(outside, places))
    if errors := kriging_errors(data):
        arrays |= inherit_errors(arrays, errors, request, weigher, notes)
    if out_of_reach := int((~reached).sum()):
        notes.append(
            f"{out_of_reach:,} of the {places.size:,} targets lie over {reach:,.0f} km from any source with data, "
            "and stay missing. Widen the source's `region`, or set `max_distance`."
        )

    result = _labelled(arrays, series, places)
    if errors and not model:
        # A regression must not ask this task for draws, as it does ask one that kriges.
        result[f"{variable}_daily_sd"].attrs["interpolated_by"] = name
    for message in notes:
        warn(result, message)
    result = result.assign_attrs(variable=variable, method=name, out_of_reach=out_of_reach)
    return inherit_provenance(result, request, weigher)


def outside_warning(count: int, places: Places) -> str:
    """The warning for targets that are within reach, and yet get no value."""
    return f"{count:,} of the {places.size:,} targets are outside the source's cells, and stay missing."


def _labelled(arrays: dict[str, Any], series: xr.DataArray, places: Places) -> xr.Dataset:
    """Name the mean after the series' variable, and lay the other arrays beside it."""
    result = xr.Dataset(coords={"time": series["time"].variable, **places.coords})
    for part, array in arrays.items():
        dims = ("member",) * (part == "draws") + ("time", *places.dims)
        name = series.name if part == "mean" else f"{series.name}_{part}"
        result[name] = (dims, array, _attributes(series, places, part))
    if "draws" in arrays:
        members = np.arange(result.sizes["member"])
        result.coords["member"] = ("member", members, {"standard_name": "realization"})
    if "height" in series.coords:
        result.coords["height"] = series["height"].variable
    return result


def _attributes(series: xr.DataArray, places: Places, part: str) -> dict[str, Any]:
    attributes = described_like(series, places)
    if part != "mean":
        attributes["long_name"] = f"{attributes.get('long_name', series.name)}: {COMPANIONS[part]}"
    if part.endswith("sd") and "standard_name" in attributes:
        attributes["standard_name"] += " standard_error"
    return attributes
