"""atlite's cutouts, which hold radiation in two parts."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.inputs.ingest import cf
from sunwind.inputs.ingest.formats.derived import derived
from sunwind.inputs.ingest.piece import Piece
from sunwind.inputs.keys.dataset import OneVariable

PARTS = ("influx_direct", "influx_diffuse")
NAMES = {"rsds": "influx", "tas": "temperature"}
WIND = re.compile(r"wnd(\d+)m")


def recognises(dataset: xr.Dataset) -> bool:
    names = set(map(str, dataset.data_vars))
    return "prepared_features" in dataset.attrs or set(PARTS) <= names or any(map(WIND.fullmatch, names))


def read(spec: OneVariable, dataset: xr.Dataset, source: str) -> Iterator[Piece]:
    with dataset:
        if set(PARTS) <= set(dataset.data_vars) and "influx" not in dataset:
            direct, diffuse = (dataset.variables[name] for name in PARTS)
            if direct.attrs.get("units") != diffuse.attrs.get("units"):
                raise InputError(
                    f"in {source}, {' and '.join(PARTS)} differ in units. Prepare the cutout again."
                )
            dataset["influx"] = derived(np.add, direct, diffuse)
        names = [name for name in map(str, dataset.data_vars) if _holds(spec, name)]
        if not names:
            yield from cf.read(spec, dataset, source)
        for name in names:
            # A cutout keeps ERA5's stamps, which end the hour of a flux. SARAH's are instants.
            module = np.ravel(dataset[name].attrs.get("module", dataset.attrs.get("module", "")))[0]
            ending = name.startswith("influx") and str(module) == "era5"
            wind = WIND.fullmatch(name)
            for piece in cf.read(spec.model_copy(update={"field": name}), dataset, source):
                yield replace(piece, stamps_end=ending, height=float(wind[1]) if wind else piece.height)


def _holds(spec: OneVariable, name: str) -> bool:
    if spec.field is not None:
        return name == spec.field
    if spec.variable == "sfcWind":
        return bool(WIND.fullmatch(name))
    return name == NAMES.get(spec.variable, spec.variable)
