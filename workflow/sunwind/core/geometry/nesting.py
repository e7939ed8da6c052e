"""Whether fine cells nest in coarse ones. Equal places are the case with a ratio of 1."""

from dataclasses import dataclass

import numpy as np

from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, edges, turn_towards

ROUNDING = 2e-4  # degrees
WIDEST_CELL = 5.01  # degrees; no more is assumed of a cell without neighbours


@dataclass(frozen=True)
class Nesting:
    parent: np.ndarray  # in the fine places' shape: the number of the coarse cell, or -1 outside them all
    ratio: tuple[int, ...]  # fine cells in a coarse one, along each axis

    @property
    def is_finer(self) -> bool:
        return max(self.ratio) > 1


def find_nesting(coarse: Places, fine: Places) -> Nesting | None:
    """The two may cover different areas, so long as they overlap."""
    if not (coarse.is_regular and fine.is_regular):
        parent = match_places(fine, among=coarse)
        needed = 1 if len(fine.dims) == len(coarse.dims) == 1 else min(fine.size, coarse.size)
        same = (parent >= 0).sum() >= needed
        return Nesting(parent.reshape(fine.shape), (1,) * len(fine.dims)) if same else None
    axes = [(coarse.axis(dim), fine.axis(dim), dim == "lon") for dim in fine.dims]
    equal = [_nest_axis(*axis, ratio=1) for axis in axes]
    nested = [_nest_axis(*axis, ratio=_ratio(*axis[:2])) for axis in axes]
    # A lone coarse cell has no width of its own: if the fine cells surround it, it is taken to hold them.
    for rows, columns in (nested, equal) if coarse.size == 1 else (equal, nested):
        if rows and columns:
            inside = np.outer(rows[0] >= 0, columns[0] >= 0)
            parent = np.where(inside, rows[0][:, None] * coarse.shape[1] + columns[0], -1)
            return Nesting(parent, (rows[1], columns[1]))
    return None


def _step(centres: np.ndarray) -> float:
    return float(np.median(np.abs(np.diff(centres))))


def _ratio(coarse: np.ndarray, fine: np.ndarray) -> int:
    if len(coarse) == 1 or len(fine) == 1:
        return len(fine)
    return max(round(_step(coarse) / _step(fine)), 1)


def _nest_axis(
    coarse: np.ndarray, fine: np.ndarray, circular: bool, ratio: int
) -> tuple[np.ndarray, int] | None:
    if (np.diff(coarse) <= 0).any() or (np.diff(fine) <= 0).any():
        return None
    step = _step(fine) if len(fine) > 1 else _step(coarse) if len(coarse) > 1 else 1e-2
    tolerance = max(ROUNDING, 0.01 * step)
    fine = turn_towards(fine, coarse) if circular else fine
    borders = edges(coarse, lone_width=ratio * step)
    parent = np.searchsorted(borders, fine) - 1
    parent[parent >= len(coarse)] = -1
    inside = parent >= 0
    # In fine steps from the coarse centre, the children lie at whole numbers, or at halves if they are even.
    offset = (fine[inside] - coarse[parent[inside]]) / step + (ratio - 1) / 2
    rank = np.round(offset)
    aligned = (np.abs(offset - rank) * step <= tolerance) & (rank >= 0) & (rank < ratio)
    spaced = (
        abs(_step(coarse) / step - ratio) < 0.1
        if len(coarse) > 1
        else ratio == 1 or ratio * step < WIDEST_CELL
    )
    return (parent, ratio) if inside.any() and aligned.all() and spaced else None


def nested_cuts(nesting: Nesting, lengths: tuple[int, ...]) -> list[list[int]]:
    """Where to cut each axis into tiles of about `lengths` without splitting a coarse cell."""
    cuts = []
    for axis, (length, ratio) in enumerate(zip(lengths, nesting.ratio, strict=True)):
        parent = np.moveaxis(nesting.parent, axis, 0).reshape(nesting.parent.shape[axis], -1).max(axis=1)
        starts = [0]
        for index in np.flatnonzero((np.diff(parent) != 0) | (parent[1:] < 0)) + 1:
            if index - starts[-1] >= max(length // ratio, 1) * ratio:
                starts.append(int(index))
        cuts.append([*starts, len(parent)])
    return cuts
