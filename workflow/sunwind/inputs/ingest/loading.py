"""Ingest for Python users: files or xarray objects in, a dataset in memory out."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xarray as xr
from pydantic import ValidationError

from sunwind.core.advice import explain_all
from sunwind.core.errors import InputError
from sunwind.core.files import expand_paths, matches, why_missing
from sunwind.core.keys import as_list
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset

Source = str | os.PathLike | Sequence[str | os.PathLike] | xr.DataArray | xr.Dataset


def load(source: Source, variable: str, **keys: Any) -> xr.Dataset:
    """Checked daily means in the form that the stages need. `keys` are those of a study's dataset."""
    if not isinstance(source, str | os.PathLike | Sequence | xr.DataArray | xr.Dataset):
        raise InputError(
            f"a {type(source).__name__} cannot be loaded. Give paths, a DataArray or a Dataset; "
            "save a table with to_csv, and give its path."
        )
    keys = {key: os.fspath(value) if isinstance(value, os.PathLike) else value for key, value in keys.items()}
    with tempfile.TemporaryDirectory(prefix="sunwind-") as name:
        scratch = Path(name)
        if isinstance(source, xr.DataArray):
            keys.setdefault("field", str(source.name or variable))
            source = source.to_dataset(name=keys["field"])
        if isinstance(source, xr.Dataset):
            source.drop_encoding().to_netcdf(scratch / "the data")
            source = scratch / "the data"
        try:
            spec = Dataset(variable=variable, path=list(map(os.fspath, as_list(source))), **keys)
        except ValidationError as error:
            raise InputError(explain_all(error, Dataset)) from None
        for _, pattern in spec.files():
            if not matches(pattern):
                raise InputError(why_missing(pattern))
        return ingest(spec, list(map(Path, expand_paths(spec.path or ()))), scratch).load()
