"""The one writer of result stores. docs/results.md describes the format."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numcodecs import Blosc

from sunwind import __version__
from sunwind.core.geometry.places import places_of
from sunwind.core.kind import HOUR
from sunwind.store.atomic import replacing
from sunwind.store.conventions import described
from sunwind.store.hours import BOUNDS, has_hours, time_encoding, with_hour_bounds
from sunwind.store.parts import PATCH, Part, write_tiles
from sunwind.store.reading import FORMAT_VERSION, attributes_of
from sunwind.store.tiles import tile_shape

COMPRESSOR = Blosc(cname="lz4", clevel=5, shuffle=Blosc.SHUFFLE)


def origins(paths: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """For each role, its file, or its store and where that store's inputs came from. A role may have a list."""
    return {role: _origin(path) for role, path in paths}


def write_store(
    dataset: xr.Dataset,
    path: str | Path,
    *,
    title: str = "sunwind store",
    settings: Mapping[str, Any] | None = None,
    seed: int | None = None,
    inputs: Mapping[str, Any] | None = None,
    kind: Mapping[str, Any] | None = None,
    part: Part | None = None,
) -> None:
    """Write consolidated Zarr format 2, as whole time series by spatial tile, all or nothing."""
    if dataset.attrs.get("step") == HOUR and "time" in dataset.dims and BOUNDS not in dataset.coords:
        dataset = with_hour_bounds(dataset)
    dataset = described(_tiled(dataset.drop_encoding()), title)
    dataset.attrs = {
        **dataset.attrs,
        "sunwind_format": FORMAT_VERSION,
        "sunwind_version": __version__,
        "settings": json.dumps(settings or {}, sort_keys=True),
        "inputs": json.dumps(inputs or {}, sort_keys=True),
        **({} if seed is None else {"seed": seed}),
        **({} if kind is None else {"kind": json.dumps(kind, sort_keys=True)}),
    }
    with replacing(path) as partial:
        form: dict[str, Any] = {"zarr_format": 2, "consolidated": True, "encoding": _encoding(dataset)}
        if part and "lat" in dataset.coords:
            dataset.to_zarr(partial, compute=False, **form)
            write_tiles(dataset, places_of(dataset).dims, partial, part)
        else:
            dataset.to_zarr(partial, **form)


def _origin(path: Any) -> Any:
    if not isinstance(path, str | Path):
        return [_origin(each) for each in path]
    if not (attributes := attributes_of(path)):
        return {"path": str(path)}
    return {"store": str(path), "inputs": json.loads(attributes.get("inputs", "{}"))}


def _tiled(dataset: xr.Dataset) -> xr.Dataset:
    if "lat" not in dataset.coords:
        return dataset
    places = places_of(dataset)
    dataset = dataset.assign_coords(
        {name: coord.variable.compute() for name, coord in dataset.coords.items()}
    )
    for name, array in list(dataset.data_vars.items()):
        if set(places.dims) <= set(array.dims):
            depth = array.size // (places.size * array.sizes.get("member", 1))
            standard = dict(zip(places.dims, tile_shape(places.shape, depth), strict=True))
            # A stage's own tiles are kept, evened out, because regrouping them would hold many in memory.
            space = {dim: max(array.chunksizes[dim]) for dim in places.dims} if array.chunks else standard
            chunks = {dim: 1 if dim == "member" else space.get(str(dim), -1) for dim in array.dims}
            dataset[name] = array.variable.chunk(chunks)
        elif array.chunks and PATCH not in array.dims:
            dataset[name] = array.variable.compute()
    return dataset


def _encoding(dataset: xr.Dataset) -> dict[str, dict[str, Any]]:
    encoding: dict[str, dict[str, Any]] = {}
    for name, variable in dataset.variables.items():
        encoding[str(name)] = {"compressors": (COMPRESSOR,)}
        if name in dataset.coords and np.issubdtype(variable.dtype, np.floating):
            encoding[str(name)]["_FillValue"] = None
    if "time" in dataset.dims:
        unit = "hours" if BOUNDS in encoding or has_hours(dataset["time"]) else "days"
        for name in {"time", BOUNDS} & encoding.keys():
            encoding[name].update(time_encoding(dataset["time"], unit))
    return encoding
