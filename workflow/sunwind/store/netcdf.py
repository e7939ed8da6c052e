"""Write NetCDF files, also where the file system refuses locks."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import xarray as xr


@contextmanager
def new_netcdf(path: Path, start: xr.Dataset, **options: Any) -> Iterator[netCDF4.Dataset]:
    """An open file that holds `start`, to add variables to."""
    in_memory = False
    try:
        file = netCDF4.Dataset(path, "w")
    except PermissionError:  # how a refused lock arrives. HDF5 takes none on a file in memory.
        in_memory = True
        file = netCDF4.Dataset("unwritten", "w", memory=0)
    try:
        start.compute().dump_to_store(xr.backends.NetCDF4DataStore(file), **options)
        yield file
    finally:
        content = file.close()
    if in_memory:
        path.write_bytes(content)


def write_netcdf(path: Path, data: xr.Dataset | xr.DataArray, **options: Any) -> None:
    """Write data whole. `options` are the `encoding` and `unlimited_dims` of xarray's `to_netcdf`."""
    with new_netcdf(path, data.to_dataset() if isinstance(data, xr.DataArray) else data, **options):
        pass


def stream_netcdf(path: Path, data: xr.Dataset, **options: Any) -> None:
    """Write lazy data chunk by chunk, or else whole where locks are refused."""
    try:
        data.to_netcdf(path, engine="netcdf4", **options)
    except PermissionError:
        write_netcdf(path, data, **options)
