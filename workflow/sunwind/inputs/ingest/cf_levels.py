"""The dimensions of a CF variable that are neither time nor space: levels, heights and members."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.inputs.ingest.cf_places import as_text
from sunwind.inputs.ingest.fields import Field, nearest_height
from sunwind.inputs.ingest.piece import listed
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.heights import measured_heights

MEMBER_NAMES = ("member", "member_id", "ensemble_member", "ensemble", "ens", "realization", "number")
PASCALS = {"pa": 1, "hpa": 100, "mb": 100, "mbar": 100, "millibar": 100, "millibars": 100}
METRES = {"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048}
ELEVATION = re.compile(r"(?i)altitude|elevation|sea.level|geoid|ellipsoid|orograph|terrain|\b(a?msl|asl)\b")
ABOVE_GROUND = re.compile(r"(?i)above.(the.)?(ground|surface)|\bagl\b")
SCREEN_HEIGHT = 2.0  # m, at or under which temperature and humidity are given


def select(dataset: xr.Dataset, name: str, wanted: Mapping[str, Any]) -> xr.Dataset:
    """Apply the `select` key. A dimension without a coordinate counts from 0."""
    for key, choice in wanted.items():
        dims = dataset.variables[name].dims
        if key == "member" and key not in dataset.variables:
            key = next((str(dim) for dim in dims if _is_member(dataset, str(dim))), key)
        if key not in dims and (key not in dataset.variables or dataset[key].ndim > 1):
            raise InputError(f"`select` names '{key}', but '{name}' has the dimensions {listed(dims)}.")
        index = [
            _position(dataset[key], label) for label in (choice if isinstance(choice, list) else [choice])
        ]
        if dataset[key].ndim:
            index = list(dict.fromkeys(index))
            if key not in dims:  # a label may mark many rows, as where members are joined along time
                labels = _labels(dataset[key])
                index = [int(row) for first in index for row in np.flatnonzero(labels == labels[first])]
            dataset = dataset.isel({dataset[key].dims[0]: index if len(index) > 1 else index[0]})
    return dataset


def leading_dimensions(
    spec: OneVariable, dataset: xr.Dataset, name: str, known: set[str]
) -> tuple[xr.Dataset, dict[str, str], dict[str, np.ndarray]]:
    """Drop dimensions of size 1, and give those that may stay their store names and labels."""
    names, labels = {}, {}
    for dim in (str(dim) for dim in dataset.variables[name].dims if dim not in known):
        coordinate = dataset[dim]
        heights = _metres(coordinate) if spec.variable == "sfcWind" else None
        if coordinate.size == 1:
            dataset = dataset.isel({dim: 0})
        elif heights is not None and spec.height is not None:
            dataset = dataset.isel({dim: _position(coordinate.copy(data=heights), spec.height)})
        elif heights is not None:
            if (np.diff(heights) < 0).any():
                dataset = dataset.isel({dim: np.argsort(heights)})
            names[dim], labels["height"] = "height", np.sort(heights)
        elif _is_member(dataset, dim) and spec.select.keys() & {dim, "member"}:
            values = coordinate.values
            names[dim], labels["member"] = "member", values if values.dtype.kind in "fiu" else as_text(values)
        else:
            raise InputError(
                f"'{name}' has {coordinate.size} values of '{dim}': {_choices(coordinate)}. "
                f"Choose one, as in `select: {{{dim}: {listed(_labels(coordinate)[:1])}}}`."
            )
    return dataset, names, labels


def wind_height(spec: OneVariable, dataset: xr.Dataset, field: Field, notes: list[str]) -> float | None:
    """From the variable's name, else its scalar coordinate, else its attributes. A note says if they differ."""
    scalar = height_of(dataset, field.name)
    if spec.variable != "sfcWind":
        return scalar
    if scalar and scalar <= SCREEN_HEIGHT and _is_merged_with_screen_level(dataset, field.name):
        if spec.height is None:
            notes.append(
                f"The file's height of {scalar:g} m is taken for that of its temperature or humidity."
            )
        scalar = None
    said = {"name": field.height, "coordinate": scalar, "attributes": _in_attributes(dataset, field.name)}
    heights = {place: height for place, height in said.items() if height}
    first = next(iter(heights.values()), None)
    if spec.height is None and first and not all(nearest_height([one], first) for one in heights.values()):
        each = " and ".join(f"{height:g} m by its {place}" for place, height in heights.items())
        notes.append(
            f"'{field.name}' is at {each}, and {first:g} m is taken. Set `height` to confirm or correct that."
        )
    return first


def _is_merged_with_screen_level(dataset: xr.Dataset, name: str) -> bool:
    """Merged CMIP files keep one `height` for all. A dataset from sunwind, which has `utc_offset`, keeps the wind's."""
    return (
        name in ("sfcWind", "sfcWindAdjust", "uas", "vas")
        and "utc_offset" not in dataset.variables[name].attrs
        and any(re.fullmatch(r"(tas(max|min)?|hu[rs]s)(Adjust)?", str(other)) for other in dataset.data_vars)
    )


def _in_attributes(dataset: xr.Dataset, name: str) -> float | None:
    attrs = dataset.variables[name].attrs
    for key in ("height", "sensor_height", "long_name", "description", "level"):
        text = str(attrs.get(key, ""))
        if key.endswith("height"):
            text += f" {attrs.get(f'{key}_units', 'm')}"
        if len(heights := measured_heights(text)) == 1:
            return heights[0]
    return None


def height_of(dataset: xr.Dataset, name: str) -> float | None:
    heights = (_metres(scalar) for scalar in _scalars(dataset, name))
    return next((float(height) for height in heights if height is not None and height > 0), None)


def pressure_of(dataset: xr.Dataset, name: str) -> float | None:
    for scalar in _scalars(dataset, name):
        if factor := PASCALS.get(str(scalar.attrs.get("units")).lower()):
            return factor * float(scalar)
    in_name = re.fullmatch(r"(?:zg|z|h)(\d{3,4})", name.lower())
    return 100 * float(in_name[1]) if in_name else None


def _scalars(dataset: xr.Dataset, name: str) -> list[xr.DataArray]:
    """The variable's scalar coordinates, without those that the file gives to other variables only."""
    named = {key: str(v.encoding.get("coordinates", "")).split() for key, v in dataset.variables.items()}
    foreign = {other for names in named.values() for other in names} - set(named[name])
    return [
        dataset[key]
        for key, variable in dataset.variables.items()
        if not variable.ndim and variable.dtype.kind in "fiu" and key not in foreign
    ]


def _metres(coordinate: xr.DataArray) -> np.ndarray | None:
    named = re.fullmatch(r"height\d*|height_?above_?ground\d*", str(coordinate.name).lower())
    attrs = coordinate.attrs
    factor = METRES.get(str(attrs.get("units", "m")).lower())
    about = " ".join(str(attrs.get(key, "")) for key in ("standard_name", "long_name", "description"))
    if ELEVATION.search(about) and not ABOVE_GROUND.search(about):
        return None
    rises = str(coordinate.name).lower() in ("z", "lev", "level") and attrs.get("positive") == "up"
    is_level = "units" in attrs and (ABOVE_GROUND.search(about) or (rises and "hybrid" not in about))
    if factor and (named or is_level or attrs.get("standard_name") == "height"):
        return coordinate.values.astype(np.float64) * factor
    return None


def _is_member(dataset: xr.Dataset, dim: str) -> bool:
    return dim.lower() in MEMBER_NAMES or dataset[dim].attrs.get("standard_name") == "realization"


def _labels(coordinate: xr.DataArray) -> np.ndarray:
    values = np.atleast_1d(coordinate.values)
    return values if values.dtype.kind in "fiu" else as_text(values)


def _choices(coordinate: xr.DataArray) -> str:
    units = coordinate.attrs.get("units", "1")
    return listed(_labels(coordinate), 40) + ("" if units == "1" else f" ({units})")


def _position(coordinate: xr.DataArray, label: float | str) -> int:
    labels = _labels(coordinate)
    if labels.dtype.kind in "fiu" and not isinstance(label, str):
        hits = np.isclose(labels, label, rtol=1e-6, atol=0)
    else:
        hits = as_text(labels) == (label if isinstance(label, str) else f"{label:.15g}")
    if not hits.any():
        raise InputError(f"'{coordinate.name}' has no {listed(label)}. Choose from {_choices(coordinate)}.")
    return int(hits.argmax())
