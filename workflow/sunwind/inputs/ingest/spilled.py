"""Keep what was read from tables in the scratch folder, so that memory does not grow with their rows."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from xarray.core import indexing

from sunwind.inputs.ingest.piece import Piece
from sunwind.inputs.tables.spill import Spill


class Shelf:
    """One for a dataset."""

    def __init__(self, scratch: Path) -> None:
        self.scratch, self._spill = scratch, Spill(scratch)

    def put(self, piece: Piece) -> Piece:
        """The same piece with lazy values and times."""
        return replace(
            piece,
            values=self._lazy(piece.values),
            stamps=self._lazy(xr.Variable("time", piece.stamps)),
            bounds=None if piece.bounds is None else self._lazy(xr.Variable(("time", "end"), piece.bounds)),
        )

    def _lazy(self, array: xr.Variable) -> xr.Variable:
        return xr.Variable(
            array.dims, indexing.LazilyIndexedArray(_Values(self._spill, array.values)), array.attrs
        )


class _Values(xr.backends.BackendArray):
    def __init__(self, spill: Spill, values: np.ndarray) -> None:
        self.spill, self.start = spill, spill.append(values.tobytes())
        self.shape, self.dtype = values.shape, values.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple) -> np.ndarray:
        rows, width = np.arange(self.shape[0])[key[0]], math.prod(self.shape[1:])
        first, stop = (int(rows.min()), int(rows.max()) + 1) if rows.size else (0, 0)
        start = self.start + first * width * self.dtype.itemsize
        block = self.spill.array(start, (stop - first) * width, self.dtype).reshape(-1, *self.shape[1:])
        return block[:, *key[1:]][rows - first]
