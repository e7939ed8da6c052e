"""Open NetCDF files and Zarr stores lazily, with time left as numbers, and refuse damaged ones."""

import errno
import mmap
import warnings
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.locks import shared_lock_refusal

NETCDF_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
# Blocks follow the chunks, so a cache would only fill up.
CHUNK_CACHE_BYTES = 2**20
ZARR_MARKS = ("zarr.json", ".zgroup", ".zmetadata")
UNDECODED: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "cache": False, "chunks": None}


def open_netcdf(path: Path, name: str | None = None) -> xr.Dataset:
    netCDF4.set_chunk_cache(CHUNK_CACHE_BYTES)
    try:
        with path.open("rb") as file:
            classic = file.read(3) == b"CDF"
        # The library reads the lost end of a NetCDF-3 file as zeros, without an error.
        if classic and path.stat().st_size < _classic_size(path):
            raise OSError("it is shorter than its header says")
        try:
            return _open(path, engine="netcdf4")
        except OSError:
            refusal = shared_lock_refusal(path)
            if refusal is None:
                raise
        if refusal == errno.EWOULDBLOCK:
            raise InputError(f"{name or path} is open for writing in a program. Close it there, or wait.")
        files = xr.backends.CachingFileManager(_mapped, path.resolve(), mode="r")
        return _open(xr.backends.NetCDF4DataStore(files, mode="r"))
    except (OSError, RuntimeError, ValueError) as error:
        raise damaged(name or str(path), error) from None


def open_zarr(path: Path) -> xr.Dataset:
    if not any((path / mark).exists() for mark in ZARR_MARKS):
        raise InputError(f"{path} is a folder but no Zarr group. For the files in it, write '{path}/*.nc'.")
    try:
        with warnings.catch_warnings():
            # A store that a study wrote holds Snakemake's time stamp.
            warnings.filterwarnings("ignore", "Object at .* is not recognized")
            return _open(path, engine="zarr", consolidated=False)
    except (OSError, RuntimeError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is no sound Zarr store with named dimensions ({error}). Write or copy it again."
        ) from None


def damaged(source: str, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{source} is truncated or damaged ({cause}). Fetch or copy it again.")


def _mapped(path: Path, mode: str) -> Any:
    """For file systems without locks, such as some NFS mounts: HDF5 takes none on a file in memory.

    HDF5_USE_FILE_LOCKING would do the same, but only if it is set before the library loads.
    """
    with path.open("rb") as file:
        return netCDF4.Dataset("mapped", memory=mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))


def _open(path: Path | xr.backends.NetCDF4DataStore, **options: Any) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)  # two fill values: both are masked
        return xr.open_dataset(path, **UNDECODED, **options)


def _classic_size(path: Path) -> int:
    """The least size of a whole NetCDF-3 file: its header, field by field, and its data."""

    def padded(content: Any) -> int:
        size = len(content) if isinstance(content, str) else np.asarray(content).nbytes
        return 4 + size + -size % 4

    def attributes(owner: Any) -> int:
        return 8 + sum(padded(name) + 4 + padded(owner.getncattr(name)) for name in owner.ncattrs())

    with netCDF4.Dataset(path) as file:
        size = 24 + sum(padded(name) + 4 for name in file.dimensions) + attributes(file)
        offset_size = 4 if file.data_model == "NETCDF3_CLASSIC" else 8
        for name, variable in file.variables.items():
            size += padded(name) + 12 + 4 * variable.ndim + offset_size + attributes(variable)
            size += int(variable.size) * variable.dtype.itemsize
    return size
