"""A variable that is computed from others of a file, slice by slice."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from xarray.core import indexing


def derived(formula: Callable[..., np.ndarray], first: xr.Variable, *others: xr.Variable) -> xr.Variable:
    """It has the attributes and chunks of `first`."""
    terms = [first, *(other.transpose(*first.dims) for other in others)]
    encoding = {
        key: first.encoding[key] for key in ("preferred_chunks", "coordinates") if key in first.encoding
    }
    return xr.Variable(
        first.dims, indexing.LazilyIndexedArray(_Values(formula, terms)), first.attrs, encoding
    )


class _Values(xr.backends.BackendArray):
    def __init__(self, formula: Callable[..., np.ndarray], terms: list[xr.Variable]) -> None:
        self.formula = formula
        self.terms = terms
        self.shape = terms[0].shape
        self.dtype = np.dtype(np.float64)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple) -> np.ndarray:
        return self.formula(*(term[key].values.astype(self.dtype) for term in self.terms))
