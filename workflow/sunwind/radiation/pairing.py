"""A reference and a model side by side: how their places relate, and what a tile needs of each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sunwind.caching import cached
from sunwind.calendars import Days, days_of, training_years
from sunwind.errors import InputError
from sunwind.geometry.bilinear import Stencil, bilinear_stencil
from sunwind.geometry.matching import match_places
from sunwind.geometry.nesting import find_nesting, nested_cuts
from sunwind.geometry.places import Places, area_weights, single_series
from sunwind.radiation.bounds import advanced_bound
from sunwind.radiation.correction import fit_aggregates, fit_cells, fit_downscaled
from sunwind.radiation.methods import Method
from sunwind.radiation.series import Series, Tables
from sunwind.radiation.subgrid import Groups
from sunwind.tiles import Tile, cells_of, even_cuts, read_cells, tile_shape, tiles_of
from sunwind.variables import VARIABLES
from sunwind.windows import blank_years_without


@dataclass(frozen=True)
class Source:
    """A daily series to read cells from. `order` gives its own number for each cell that is asked for."""

    data: xr.DataArray
    places: Places
    days: Days
    order: np.ndarray | None = None

    def read(self, cells: np.ndarray) -> Series:
        """Cell -1 is all missing. Values pass through single precision, as they do in every store."""
        own = np.where(cells < 0, cells.max(initial=0), cells)
        own = own if self.order is None else self.order[own]
        values = read_cells(self.data, self.places, own).astype(np.float32, copy=False).astype(np.float64)
        values[:, cells < 0] = np.nan
        values[np.isinf(values)] = np.nan
        return Series(np.maximum(values, 0, out=values), self.days, self.places.lat[own])


def open_source(data: xr.DataArray, role: str, on: Places | None = None) -> Source:
    """With `on`, the data must have all those places, and is read by their numbers."""
    places = single_series(data, role)
    order = None if on is None else match_places(on, among=places)
    if on is not None and order is not None and (order < 0).any():
        raise InputError(
            f"the {role} has {places.describe()}, but needs {on.describe()}. "
            "Give both the same `region`, or regrid it first."
        )
    return Source(data, places, days_of(data["time"]), order)


class Pairing:
    def __init__(
        self,
        reference: xr.DataArray,
        model: xr.DataArray,
        train: tuple[int, int] | None,
        clear_sky: xr.DataArray | None,
    ) -> None:
        if reference.name != model.name and reference.name in VARIABLES:
            raise InputError(
                f"the reference holds {reference.name}, but the model {model.name}. Use a matching pair."
            )
        self.reference, self.model = open_source(reference, "reference"), open_source(model, "model")
        self.clear_sky = (
            None if clear_sky is None else open_source(clear_sky, "clear sky", self.reference.places)
        )
        self.years = training_years({"reference": self.reference.days, "model": self.model.days}, train, 2)
        self.places = self.model.places
        self.area = area_weights(self.places)
        self.nesting = find_nesting(self.reference.places, self.places)
        self.is_finer = self.nesting is not None and self.nesting.is_finer
        self.cuts = even_cuts(self.places.shape)
        if self.nesting and self.is_finer:
            self.cuts = nested_cuts(self.nesting, tile_shape(self.places.shape))

    def stencil(self, cells: np.ndarray) -> Stencil:
        lat, lon = self.places.lat[cells], self.places.lon[cells]
        return bilinear_stencil(self.reference.places, lat, lon, lone_width=360 if self.nesting else 0)

    def uncovered(self) -> int:
        """How many of the model's places lie outside the reference."""
        if self.nesting:
            return int((self.nesting.parent < 0).sum())
        return int((self.stencil(np.arange(self.places.size)).weights.sum(axis=0) == 0).sum())

    def warnings(self, method: Method) -> Iterator[str]:
        if outside := self.uncovered():
            yield f"{outside} of the model's {self.places.size} places lie outside the reference and stay missing."
        if self.clear_sky and not (self.is_finer and method.variant == 1):
            yield "`clear_sky` has no effect: only variant 1 on a finer model uses it."
        if (
            self.nesting is None
            and self.reference.places.size > 2 * self.places.size
            and self.places.is_regular
        ):
            yield "Variant 0 samples the reference at the model's centres. If it is finer, average it with `regrid`."
        if self.nesting is None or not self.is_finer:
            return
        children = np.unique(self.nesting.parent[self.nesting.parent >= 0], return_counts=True)[1]
        if method.variant != 0 and (partial := int((children < np.prod(self.nesting.ratio)).sum())):
            yield (
                f"The model covers {partial} reference cell(s) only in part, and that part is corrected to the whole "
                "cell's climate. To avoid it, put the edges of `region` on those of the reference's cells."
            )
        if 1 in self.reference.places.shape:
            yield (
                "The reference has a single row or column, and so no known width. Each of its cells is taken to hold "
                f"{' x '.join(map(str, self.nesting.ratio))} of the model's. If that is wrong, widen its `region`."
            )

    def require_values(self) -> None:
        """It stops at the first tile that has any."""
        tiles = (cells_of(tile, self.places.shape) for tile in tiles_of(self.cuts))
        if all(np.isnan(read_cells(self.model.data, self.places, cells)).all() for cells in tiles):
            raise InputError(
                "the model has no value at all. If it is regridded, check that its source covers the target."
            )

    def check(self, method: Method) -> None:
        if self.nesting:
            return
        pair = (
            f"the reference has {self.reference.places.describe()}, and the model {self.places.describe()}."
        )
        if not self.reference.places.is_regular:
            raise InputError(f"{pair} Use a `regrid` task to bring one to the other's places first.")
        if self.uncovered() == self.places.size:
            if 1 in self.reference.places.shape:
                raise InputError(
                    f"{pair} A single row or column has no known width. Widen the reference's `region`."
                )
            raise InputError(f"{pair} They do not overlap. Check their files and `region`.")
        if method.variant != 0:
            letters = "BCsdb" if method.shortwave else "BClda"
            raise InputError(
                f"{pair} {method.name} needs equal places, or model cells that nest in the reference's. Use "
                f"variant 0 (`method: {letters if method.empirical else method.name[:5]}0`), which interpolates "
                "the reference, or a `regrid` task first."
            )


class PairedTile:
    """One tile of the model with the reference for it. Each is read once, however many fits follow."""

    def __init__(self, pairing: Pairing, tile: Tile) -> None:
        self.pairing = pairing
        self.cells = cells_of(tile, pairing.places.shape).ravel()
        self.parent = self.cells if pairing.nesting is None else pairing.nesting.parent[tile].ravel()
        self.parents, index = np.unique(self.parent, return_inverse=True)
        self.groups = Groups(index, pairing.area[self.cells]) if pairing.is_finer else None

    @cached
    def model(self) -> Series:
        """Without the years in which a place's reference is empty, so that a trend is not taken for a bias."""
        model, reference = self.pairing.model.read(self.cells), self.reference
        own = reference.values if self.groups is None else self.groups.spread(reference.values)
        blank_years_without(model.values, model.days, own, reference.days)
        return model

    @cached
    def reference(self) -> Series:
        """On the coarse cells if the model is finer; else on the model's own."""
        if self.pairing.nesting is None:
            return self._interpolated
        return self.pairing.reference.read(self.parents if self.groups else self.parent)

    @cached
    def _stencil(self) -> Stencil:
        stencil = self.pairing.stencil(self.cells)
        return stencil._replace(weights=stencil.weights * (self.parent >= 0))

    @cached
    def _around(self) -> Series:
        return self.pairing.reference.read(self._stencil.cells)

    @cached
    def _interpolated(self) -> Series:
        return self._around.across_cells(self._stencil.interpolate, self.pairing.places.lat[self.cells])

    def fit(self, method: Method, years: np.ndarray) -> Tables:
        def training(series: Series) -> Series:
            return series.select(np.isin(series.days.year, years))

        model = training(self.model)
        if self.groups is None:
            return fit_cells(training(self.reference), model, method)
        if method.variant == 0:
            return fit_cells(training(self._interpolated), model, method)
        if method.variant == 2:
            return fit_downscaled(training(self.reference), model, self.groups, method)
        bound = advanced_bound(training(self._around), method)
        if self.pairing.clear_sky is not None:
            bound = np.fmax(bound, advanced_bound(self.pairing.clear_sky.read(self._stencil.cells), method))
        return fit_aggregates(
            training(self.reference), model, self.groups, self._stencil.interpolate(bound), method
        )
