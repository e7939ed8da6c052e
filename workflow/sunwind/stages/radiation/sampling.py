"""A few places that stand for all, for the checks and choices that come before a lazy result."""

from collections.abc import Callable

import numpy as np

from sunwind.core.geometry.nesting import Nesting
from sunwind.core.seeding import stream
from sunwind.store.tiles import TILE_CELLS

FEWEST_COARSE_CELLS = 4
TRIES = 8  # after so many draws, whatever was found will do


def sample_cells(
    size: int, nesting: Nesting | None, most: int, has_data: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Draw about `most` of the cells that have data, or all if they fit in one tile. A coarse cell comes whole.

    The draw depends on the places alone, so every job of a task makes the same one.
    """
    parent = np.arange(size) if nesting is None else nesting.parent.ravel()
    units = stream("sample of places").permutation(np.unique(parent[parent >= 0]))
    step = len(units)
    if size > TILE_CELLS:
        step = max(most * len(units) // max(int((parent >= 0).sum()), 1), FEWEST_COARSE_CELLS)
    found = np.array([], dtype=parent.dtype)
    for draw, start in enumerate(range(0, len(units), max(step, 1)), 1):
        cells = np.flatnonzero(np.isin(parent, units[start : start + step]))
        found = np.union1d(found, parent[cells[has_data(cells)]])
        if len(found) >= (step / 2 if draw < TRIES else 1):
            break
    return np.flatnonzero(np.isin(parent, found))
