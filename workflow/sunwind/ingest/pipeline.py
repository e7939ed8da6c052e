"""Read a dataset's files into daily series. So far: daily NetCDF on a regular grid, in the store's units."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from sunwind.errors import InputError
from sunwind.study.dataset import Dataset
from sunwind.variables import cf_attributes


def ingest(spec: Dataset, paths: Sequence[Path], scratch: Path) -> xr.Dataset:
    attributes = cf_attributes(spec.variable)
    pieces = [xr.load_dataset(path)[spec.field or spec.variable] for path in paths]
    if any((spec.units or piece.attrs.get("units")) != attributes["units"] for piece in pieces):
        raise InputError(f"the values must be in {attributes['units']}.")
    data = xr.concat(pieces, "time").sortby(["time", "lat", "lon"]).transpose("time", "lat", "lon")
    data["time"] = data["time"].dt.floor("D")
    if spec.period:
        data = data.sel(time=slice(*(f"{year:04d}" for year in spec.period)))
    if spec.region:
        data = data.sel(lat=slice(*spec.region.lat), lon=slice(*spec.region.lon))
    if spec.variable == "sfcWind":
        data = data.assign_coords(height=spec.height or 10.0)
    data.attrs = attributes
    attrs = {"variable": spec.variable, "utc_offset": spec.utc_offset}
    return xr.Dataset({spec.variable: data.astype("float32")}, attrs=attrs)
