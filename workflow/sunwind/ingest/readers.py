"""Choose a reader by what a file holds, whatever its name.

To add a format, write `read(spec, path) -> Iterator[Piece]` and give it a branch in `pieces_of`.
"""

from collections.abc import Iterator
from pathlib import Path

from sunwind.errors import InputError
from sunwind.ingest import cf, containers
from sunwind.ingest.piece import Piece
from sunwind.study.dataset import Dataset

OTHER_FORMATS = {
    b"GRIB": "is GRIB. Convert it, for example with `cdo -f nc4 copy`.",
    b"PK\x03\x04": "is a zip archive. Unpack it and name the files inside.",
    b"\x1f\x8b": "is compressed with gzip. Unpack it first.",
    b"\x0e\x03\x13\x01": "is HDF4. Convert it to NetCDF.",
    b"version https://git-lfs": "is a Git LFS pointer. Fetch the data with `git lfs pull`.",
    b"<": "is a web page or XML, perhaps from a failed download. Fetch the file again.",
}


def pieces_of(spec: Dataset, path: Path) -> Iterator[Piece]:
    """Raises fields.NoSuchField if the file is sound but holds other variables."""
    if path.is_dir():
        return cf.read(spec, containers.open_zarr(path), path.name)
    head = _head(path)
    if head.startswith(containers.NETCDF_SIGNATURES):
        return cf.read(spec, containers.open_netcdf(path), path.name)
    for signature, problem in OTHER_FORMATS.items():
        if head.lstrip().startswith(signature):
            raise InputError(f"{path} {problem}")
    raise InputError(f"{path} is neither NetCDF nor Zarr. Check that `path` names the data itself.")


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            head = file.read(512)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check it and its permissions.") from None
    if not head:
        raise InputError(f"{path} is empty. Fetch or copy it again.")
    return head
