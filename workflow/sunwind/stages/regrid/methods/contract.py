"""What the module of a regridding method is given, and what it offers."""

from typing import NamedTuple, Protocol

import dask.array as da
import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.core.seeding import Key
from sunwind.stages.regrid.interpolation import Weigher
from sunwind.stages.regrid.sources import Extremes, Sources
from sunwind.store.series import SeriesReader


class Options(NamedTuple):
    """The keys of a task that the fit of a statistical method may heed."""

    covariance: str = "matern"
    smoothness: float | None = None
    nugget: bool = False
    transform: bool | None = None
    train: tuple[int, int] | None = None


class Request(NamedTuple):
    """The data to regrid, and the places to bring it to."""

    data: SeriesReader  # it numbers its cells as `sources` does
    sources: Sources
    target: Places
    reached: np.ndarray  # marks the targets that are near enough to a source to get a value
    members: int  # the number of draws to make
    key: Key  # of the random streams


class Method(Protocol):
    """The stage itself applies the weights, passes on those of missing sources, and masks distant targets."""

    # Whether a target is a cell that takes all that it overlaps, however far from its centre, and not a point.
    BY_AREA: bool

    def weigher(self, sources: Sources, target: Places) -> Weigher:
        """Return a function that gives the weights of the source's cells for some of the target's."""


class StatisticalMethod(Method, Protocol):
    """A method that predicts with a fitted model. Its weights only carry on the source's provenance and error."""

    def fit(
        self, training: SeriesReader, extremes: Extremes, whole: SeriesReader, options: Options
    ) -> xr.Dataset:
        """Return the model of the `training` years, which have these `extremes` and were cut from `whole`."""

    def predict(self, fit: xr.Dataset, request: Request, notes: list[str]) -> dict[str, da.Array]:
        """Return `mean`, `sd` and `daily_sd` as (time, <space>), and any `draws`. Warnings are appended to `notes`."""
