"""What synthetic years rest on. However many there are, their climate is only as well known as that of the records."""

import hashlib
from collections.abc import Mapping

import numpy as np
import xarray as xr

from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import places_of
from sunwind.core.units import DAYS_A_YEAR
from sunwind.core.variables import BY_PLACE
from sunwind.store import provenance
from sunwind.store.averages import time_mean
from sunwind.store.notes import warn
from sunwind.store.reading import variables_of


def basis_of(records: xr.DataArray) -> dict[str, xr.Variable]:
    """The coordinates that say what a climate taken from these daily records rests on."""
    places = places_of(records)
    one = records.isel(member=0) if "member" in records.dims else records  # members share their climate
    own = time_mean(one, places).days / DAYS_A_YEAR
    behind = provenance.by_place(records, "reference_years")
    years = own if behind is None else np.fmin(own, behind)
    stamp = xr.Variable(places.dims, years.reshape(places.shape), BY_PLACE["reference_years"])
    return stamps_of(records) | {"reference_years": stamp}


def stamps_of(data: xr.DataArray | xr.Dataset) -> dict[str, xr.Variable]:
    """The coordinates of provenance that a series or a fit has."""
    names = [name for name in map(str, data.coords) if name.endswith(tuple(BY_PLACE)) or name == "height"]
    return {name: data[name].variable.compute() for name in names}


def keep_cautions(state: xr.Dataset, *inputs: xr.DataArray | None) -> None:
    """Warn of the cautions that a fit's inputs carry, and keep them for its results."""
    cautions = provenance.cautions_of(*(data for data in inputs if data is not None))
    for caution in cautions:
        warn(state, f"The records have a warning: {caution}")
    if cautions:
        state.attrs["cautions"] = "\n".join(cautions)


def keep_training_years(state: xr.Dataset, variable: str, records: xr.DataArray) -> None:
    """Keep the years on which corrected records were trained. A fit's own `train` is another thing."""
    if "train" in records.attrs:
        state.attrs[f"{variable}_correction_train"] = [int(year) for year in records.attrs["train"]]


def with_bases(state: xr.Dataset, arrays: Mapping[str, xr.DataArray]) -> xr.Dataset:
    """A fit with the provenance of each variable's records."""
    keep_cautions(state, *arrays.values())
    places = places_of(state)
    for variable, records in arrays.items():
        keep_training_years(state, variable, records)
        order = match_places(places, among=places_of(records))
        stamps = basis_of(records)
        if (height := stamps.pop("height", None)) is not None and variable == "sfcWind":
            state = state.assign_coords(height=height)
        for name, stamp in stamps.items():
            values = stamp.set_dims(dict(zip(places.dims, places_of(records).shape, strict=True))).values
            own = xr.Variable(places.dims, values.ravel()[order].reshape(places.shape), stamp.attrs)
            state = state.assign_coords({f"{variable}_{name}" if len(arrays) > 1 else name: own})
    return state


def identity(*parts: np.ndarray | int | str | None) -> str:
    """A name for the synthetic weather that follows from these seeds, days, types and fitted tables."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else f"{part}\0".encode())
    return digest.hexdigest()[:16]


def inherit(result: xr.Dataset, fit: xr.Dataset, period: tuple[int, int] | None, name: str) -> xr.Dataset:
    """Stamp synthetic years with their `identity` and their fit's provenance. `period` has the years of its records."""
    stamps = stamps_of(fit)
    # The length of the period serves an older fit that does not say what it rests on.
    if not any(key.endswith("reference_years") for key in stamps) and period is not None:
        places = places_of(fit)
        years = np.full(places.shape, period[1] - period[0] + 1.0)
        stamps["reference_years"] = xr.Variable(places.dims, years, BY_PLACE["reference_years"])
    result = result.assign_coords(stamps)
    for variable in variables_of(result):
        attributes = {
            "synthesis": name,
            "synthesis_years": None if period is None else [int(year) for year in period],
            # Synthetic days do not follow the weather of any reference, however well the records did.
            "weather_correlation": 0.0,
            "train": fit.attrs.get(f"{variable}_correction_train"),
            "cautions": fit.attrs.get("cautions"),
            "utc_offset": fit.attrs.get("utc_offset"),
        }
        result[variable].attrs.update({key: value for key, value in attributes.items() if value is not None})
    return result
