"""Write the NetCDF files that a download makes itself, also where the file system refuses locks."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import netCDF4
import xarray as xr


@contextmanager
def new_netcdf(path: Path, start: xr.Dataset) -> Iterator[netCDF4.Dataset]:
    """An open file that holds `start`, to add variables to."""
    in_memory = False
    try:
        file = netCDF4.Dataset(path, "w")
    except PermissionError:  # how a refused lock arrives. HDF5 takes none on a file in memory.
        in_memory = True
        file = netCDF4.Dataset("unwritten", "w", memory=0)
    try:
        start.compute().dump_to_store(xr.backends.NetCDF4DataStore(file))
        yield file
    finally:
        content = file.close()
    if in_memory:
        path.write_bytes(content)


def write_netcdf(path: Path, data: xr.Dataset | xr.DataArray) -> None:
    with new_netcdf(path, data.to_dataset() if isinstance(data, xr.DataArray) else data):
        pass
