"""Ingest for Python users: files or xarray objects in, a dataset in memory out."""

import os
import tempfile
import warnings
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
from sunwind.store.netcdf import stream_netcdf

Source = str | os.PathLike | Sequence[str | os.PathLike] | xr.DataArray | xr.Dataset


def load(source: Source, variable: str | Sequence[str], **keys: Any) -> xr.Dataset:
    """Read files or xarray data as checked daily or hourly means, in the form that the stages need.

    Parameters
    ----------
    source : path, list of paths, xarray.DataArray or xarray.Dataset
        NetCDF, Zarr, GRIB, site tables or the formats of the field. A path may be a glob.
    variable : str or list of str
        The CMIP name of what to read: ``rsds`` or ``rlds`` (returned in W m-2), ``sfcWind`` (m s-1), ``psl`` (Pa) or
        ``zg`` (m). Any other, such as ``tas``, keeps its units. A list gives one dataset of them all.
    **keys
        Any keys of a study's dataset, such as ``step="hour"``, ``stamps="end"``, ``utc_offset`` (hours east of UTC),
        ``period``, ``region``, ``height`` (m), and for a single variable ``field`` and ``units``.

    Returns
    -------
    xarray.Dataset
        The variables in memory, in float32. Days are stamped 00:00. Hours are stamped at their start in UTC, and have
        bounds. The attribute ``warnings`` says what was assumed or set missing.

    Raises
    ------
    InputError
        If the data cannot be read or is implausible. The message says how to mend that.

    Examples
    --------
    Two days of synthetic wind in km/h, stamped at the end of each half hour:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2020-01-01 00:30", periods=96, freq="30min")
    >>> speed = xr.DataArray(
    ...     np.repeat([18.0, 36.0], 48).reshape(96, 1, 1),
    ...     coords={"time": time, "lat": [52.0], "lon": [5.0]},
    ...     attrs={"units": "km/h"},
    ... )
    >>> days = sunwind.load(speed, "sfcWind", stamps="end", height=10)
    >>> days["sfcWind"].values.ravel().round(3).tolist()
    [5.0, 10.0]
    >>> hours = sunwind.load(speed, "sfcWind", stamps="end", height=10, step="hour")
    >>> hours.sizes["time"], str(hours.indexes["time"][0])
    (48, '2020-01-01 00:00:00')
    """
    if not isinstance(source, str | os.PathLike | Sequence | xr.DataArray | xr.Dataset):
        raise InputError(
            f"a {type(source).__name__} cannot be loaded. Give paths, a DataArray or a Dataset; "
            "save a table with to_csv, and give its path."
        )
    keys = {key: os.fspath(value) if isinstance(value, os.PathLike) else value for key, value in keys.items()}
    with tempfile.TemporaryDirectory(prefix="sunwind-") as name:
        scratch = Path(name)
        if isinstance(source, xr.DataArray | xr.Dataset) and "utc_offset" in source.attrs:
            keys.setdefault("utc_offset", source.attrs["utc_offset"])
        if isinstance(source, xr.DataArray):
            if len(names := as_list(variable)) != 1:
                raise InputError("a DataArray holds one variable. Name one, or give a Dataset.")
            keys.setdefault("field", str(source.name or names[0]))
            source = source.to_dataset(name=keys["field"])
        if isinstance(source, xr.Dataset):
            with warnings.catch_warnings():
                # Bounds may be counted from another date than their stamps, and are read so.
                warnings.filterwarnings("ignore", "Variable .* has datetime type and a bounds variable")
                stream_netcdf(scratch / "the data", source.drop_encoding())
            source = scratch / "the data"
        try:
            spec = Dataset.model_validate(
                dict(variable=variable, path=list(map(os.fspath, as_list(source))), **keys)
            )
        except ValidationError as error:
            raise InputError(explain_all(error, Dataset)) from None
        for _, pattern in spec.files():
            if not matches(pattern):
                raise InputError(why_missing(pattern))
        result = ingest(spec, list(map(Path, expand_paths(spec.path or ()))), scratch).load()
    if len(spec.variables) == 1:
        del result.attrs["variables"]  # `variable` says it all, and NetCDF 3 cannot hold a list of words
    return result
