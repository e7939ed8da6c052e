"""WRF's own output, which has its times as text and keeps large totals in two variables."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.inputs.ingest import cf
from sunwind.inputs.ingest.cf_places import as_text
from sunwind.inputs.ingest.formats.derived import derived
from sunwind.inputs.ingest.piece import EPOCH, Piece
from sunwind.inputs.keys.dataset import OneVariable

NAMES = {
    "rsds": ("SWDOWN", "SWDNB", "ACSWDNB"),
    "rlds": ("GLW", "LWDNB", "ACLWDNB"),
    "tas": ("T2",),
}
FLUXES = ("SWDOWN", "SWDNB", "GLW", "LWDNB")
COLD_START = "WRF writes a run's first step before it has computed radiation. Those zeros are read as blank."


def recognises(dataset: xr.Dataset) -> bool:
    times = dataset.variables.get("Times")
    return times is not None and times.dtype.kind in "SUO" and times.ndim <= 1


def read(spec: OneVariable, dataset: xr.Dataset, source: str) -> Iterator[Piece]:
    with dataset:
        times = dataset.variables["Times"]
        texts = as_text(times.values)
        # XTIME says the same in single precision, where it has units at all.
        data = dataset.drop_vars(["Times", "XTIME"], errors="ignore")
        stamps = _seconds(texts, source).reshape(times.shape)
        data = data.assign_coords(valid_time=(times.dims, stamps, {"units": f"seconds since {EPOCH}"}))
        if spec.field is None:
            # U and V lie on model levels, between the cells.
            data = data.drop_dims([dim for dim in data.dims if str(dim).endswith("_stag")])
            known = (name for name in NAMES.get(spec.variable, ()) if name in data)
            spec = spec.model_copy(update={"field": next(known, None)})
        name = spec.field.upper() if isinstance(spec.field, str) else ""
        bucket = float(data.attrs.get("BUCKET_J" if name.startswith("AC") else "BUCKET_MM", -1))
        if bucket > 0 and name in data and f"I_{name}" in data:
            terms = data.variables[name], data.variables[f"I_{name}"]
            data[name] = derived(lambda rest, emptied: rest + bucket * emptied, *terms)
        notes: tuple[str, ...] = ()
        starts_run = times.ndim and len(texts) and texts[0] == data.attrs.get("SIMULATION_START_DATE")
        if starts_run and name in FLUXES and name in data:
            flux = data.variables[name]
            if not flux.isel({times.dims[0]: 0}).values.any():
                blanks = xr.Variable(times.dims, np.where(stamps == stamps[0], np.nan, 0))
                data[name] = derived(np.add, flux, blanks.set_dims(dict(flux.sizes)))
                notes = (COLD_START,)
        run_start = None
        if name.startswith(("AC", "RAIN")) and (text := data.attrs.get("SIMULATION_START_DATE")):
            with suppress(InputError):
                run_start = int(_seconds(np.array([str(text)]), source)[0])
        is_running = spec.stamps == "running" or (spec.stamps is None and name.startswith("AC"))
        if starts_run and run_start is not None and is_running:
            # A run's first total is 0 and covers no time. The run before may end on the same stamp.
            data = data.isel({times.dims[0]: slice(1, None)})
        for piece in cf.read(spec, data, source):
            yield replace(piece, notes=piece.notes + notes, run_start=run_start)


def _seconds(texts: np.ndarray, source: str) -> np.ndarray:
    times = pd.to_datetime(
        [text.replace("_", "T", 1).replace("_", ":") for text in texts], format="ISO8601", errors="coerce"
    )
    if times.isna().any():
        raise InputError(
            f"{source} has '{texts[times.isna().argmax()]}' in Times, which is no date. The run may have been "
            "cut off as it wrote this file; leave it out or write it again."
        )
    return times.to_numpy("datetime64[s]").astype(np.int64)
