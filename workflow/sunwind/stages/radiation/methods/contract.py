"""What the module of a radiation method is given, and what it offers."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.stages.radiation.kernels.fluxes import Fluxes, Tables
from sunwind.stages.radiation.kernels.recipe import Recipe

SIDES = {"model": "the model's distribution", "target": "the target distribution"}


class Axis(NamedTuple):
    """A dimension of a fitted array, with its coordinate."""

    name: str
    values: np.ndarray
    meaning: str


DAY_OF_YEAR = Axis("day", np.arange(1, YEAR_LENGTH + 1), "day of a 365-day year")


class CellTable(NamedTuple):
    """How one array of a fit is stored."""

    meaning: str
    units: str
    axes: tuple[Axis, ...] = (DAY_OF_YEAR,)  # those before the cell


class Method(Protocol):
    """The stage itself bridges a gap in resolution, keeps to physical limits and keeps the model's change."""

    TABLES: Mapping[str, CellTable]  # describes each array that `fit` returns, but for `limit`

    def fit(self, reference: Fluxes, model: Fluxes, recipe: Recipe) -> Tables:
        """Return the fitted arrays by name, with the cell as their last axis. Both sides have the same cells.

        One of them is `limit`, (365, cell): the highest daily value that the method allows, which may be infinite.
        """

    def adjust(self, tables: Tables, data: Fluxes, recipe: Recipe) -> np.ndarray:
        """Return the corrected values as a new (time, cell) array, in which missing values stay missing."""


def for_both_sides(part: str, units: str, axes: tuple[Axis, ...] = (DAY_OF_YEAR,)) -> dict[str, CellTable]:
    """Describe one part of a distribution, once for the model and once for the target."""
    return {f"{side}_{part}": CellTable(f"{part} of {whose}", units, axes) for side, whose in SIDES.items()}
