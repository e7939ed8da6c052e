"""A store written in parts by several jobs, and gathered into one.

Every part is the whole store's metadata with the chunks of some tiles, so gathering only links files. The tiles are
the same however many parts there are, and so are the numbers.
"""

import os
import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from sunwind.core.files import files_under
from sunwind.store.atomic import replacing

if TYPE_CHECKING:
    import xarray as xr


# The dimension by which tables are split that belong to groups of places, and not to single ones.
PATCH = "patch"


class Part(NamedTuple):
    number: int  # from 1
    total: int


def write_tiles(dataset: "xr.Dataset", dims: Sequence[str], path: Path, part: Part) -> None:
    """Compute and write this part's share of the lazy variables, into a store that has their metadata."""
    import dask

    by_chunks = defaultdict(list)
    for name, array in dataset.data_vars.items():
        if array.chunks:
            own = (PATCH,) if PATCH in array.dims else tuple(dims)
            by_chunks[own, tuple(array.chunksizes[dim] for dim in own)].append(name)
    writes = [
        dataset[names]
        .drop_vars(list(dataset[names].coords))
        .isel(region)
        .to_zarr(path, region=region, compute=False, consolidated=False)
        for (own, chunks), names in by_chunks.items()
        for region in (dict(zip(own, box, strict=True)) for box in _boxes(chunks, part))
    ]
    dask.compute(*writes)


def _boxes(chunks: Sequence[Sequence[int]], part: Part) -> Iterator[tuple[slice, ...]]:
    """A run of neighbouring tiles, as one box for each row of them."""
    *rows, columns = ([sum(axis[:n]) for n in range(len(axis) + 1)] for axis in chunks)
    width, height = len(columns) - 1, len(rows[0]) - 1 if rows else 1
    first, last = (-(-width * height * n // part.total) for n in (part.number - 1, part.number))
    for row in range(height):
        left, right = max(first - row * width, 0), min(last - row * width, width)
        if left < right:
            yield (*(slice(axis[row], axis[row + 1]) for axis in rows), slice(columns[left], columns[right]))


def gather(parts: Sequence[str], target: str) -> None:
    with replacing(target) as partial:
        for part in map(Path, parts):
            for file in files_under(part):
                link = partial / file.relative_to(part)
                if not link.exists() and not file.name.startswith(".snakemake"):
                    link.parent.mkdir(parents=True, exist_ok=True)
                    try:
                        os.link(file, link)
                    except OSError:  # a file system without hard links
                        shutil.copyfile(file, link)
