"""A reference and a model side by side: how their places relate, and what a tile needs of each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.caching import cached
from sunwind.core.errors import InputError
from sunwind.core.geometry.bilinear import Stencil, bilinear_stencil
from sunwind.core.geometry.nesting import find_nesting, nested_cuts
from sunwind.core.geometry.places import area_weights
from sunwind.core.variables import VARIABLES
from sunwind.numerics.training import FEWEST_YEARS, Train, seasons_of_data, training_periods, years_of_data
from sunwind.numerics.windows import blank_years_without
from sunwind.stages.common.scoring import Survey
from sunwind.stages.radiation.correction import apply_cells, fit_aggregates, fit_cells, fit_downscaled
from sunwind.stages.radiation.kernels.bounds import advanced_bound
from sunwind.stages.radiation.kernels.fluxes import Fluxes, Tables
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.kernels.subgrid import Groups
from sunwind.stages.radiation.methods import LANGE_METHODS
from sunwind.stages.radiation.sampling import sample_cells
from sunwind.store import provenance
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Tile, cells_of, even_cuts, tile_shape, tiles_of


class Split(NamedTuple):
    """Some years of the reference, and those of the model that go with them."""

    reference: np.ndarray
    model: np.ndarray


def read_fluxes(reader: SeriesReader, cells: np.ndarray) -> Fluxes:
    """Read the whole series of some cells. Cell -1 is all missing, and a negative flux counts as 0."""
    known = np.where(cells < 0, cells.max(initial=0), cells)
    values = np.maximum(reader.read(known), 0, dtype=np.float64)
    values[:, cells < 0] = np.nan
    return Fluxes(values, reader.days, reader.places.lat[reader.own_cells(known)])


class Pairing:
    """A reference and a model whose training years and places are matched, and whose values are not yet read."""

    def __init__(
        self,
        reference: xr.DataArray,
        model: xr.DataArray,
        train: Train,
        clear_sky: xr.DataArray | None,
    ) -> None:
        if reference.name != model.name and reference.name in VARIABLES:
            raise InputError(
                f"the reference holds {reference.name}, but the model {model.name}. Use a matching pair."
            )
        if clear_sky is not None and str(clear_sky.name).removesuffix("cs") in set(VARIABLES) - {model.name}:
            raise InputError(
                f"the clear sky holds {clear_sky.name}, but the model {model.name}. Use {model.name}cs."
            )
        self.reference = SeriesReader(reference, "reference")
        self.model = SeriesReader(model, "model")
        self.clear_sky = (
            None if clear_sky is None else SeriesReader(clear_sky, "clear sky", on=self.reference.places)
        )
        self.training = training_periods(self.reference.days, self.model.days, train)
        self.years = Split(*(np.arange(first, last + 1) for first, last in self.training[:2]))
        self.halves = list(map(Split, *self.training.halves(self.reference.days, self.model.days)))
        self.places = self.model.places
        self.area = area_weights(self.places)
        self.nesting = find_nesting(self.reference.places, self.places)
        self.is_finer = self.nesting is not None and self.nesting.is_finer
        self.cuts = even_cuts(self.places.shape)
        if self.nesting and self.is_finer:
            self.cuts = nested_cuts(self.nesting, tile_shape(self.places.shape))

    @property
    def can_hold_out(self) -> bool:
        return min(len(years) for half in self.halves for years in half) >= FEWEST_YEARS

    @cached
    def upstream_years(self) -> np.ndarray | None:
        """By reference cell, the years of measurement behind a reference that is itself a result."""
        return provenance.by_place(self.reference.data, "reference_years")

    def tile(self, window: Tile) -> "PairedTile":
        return PairedTile(self, cells_of(window, self.places.shape).ravel())

    def sample(self, most: int) -> "PairedTile | None":
        """Draw about `most` cells that have training data on both sides. Return None if no cell has."""
        tiles = []

        def has_data(cells: np.ndarray) -> np.ndarray:
            tiles.append(PairedTile(self, cells))
            return np.minimum(*tiles[-1].years_of_data().values()) > 0

        cells = sample_cells(self.places.size, self.nesting, most, has_data)
        if not len(cells):
            return None
        return tiles[-1] if np.array_equal(cells, tiles[-1].cells) else PairedTile(self, cells)

    def survey(self, cells: np.ndarray) -> Survey:
        """Find where a tile has training data, without preparing it for a fit."""
        rows = self.reference.rows(self.training.reference)
        if self.nesting is None:
            stencil = self.stencil(cells)
            present = np.isfinite(self.reference.read(stencil.cells, rows))
            covered = np.any(
                [
                    present[:, at] & (share > 0)
                    for at, share in zip(stencil.corners, stencil.weights, strict=True)
                ],
                axis=0,
            )
            years = seasons_of_data(np.where(covered, np.float32(1), np.nan), self.reference.days[rows])
        else:
            parent = self.nesting.parent.flat[cells]
            years = np.zeros(len(cells))
            if (inside := parent >= 0).any():
                values = self.reference.read(parent[inside], rows)
                years[inside] = seasons_of_data(values, self.reference.days[rows])
        has_data = years > 0
        if has_data.any():
            has_data &= ~np.isnan(self.model.read(cells, self.model.rows(self.training.model))).all(axis=0)
        return Survey(has_data, years)

    def stencil(self, cells: np.ndarray) -> Stencil:
        lat, lon = self.places.lat[cells], self.places.lon[cells]
        return bilinear_stencil(self.reference.places, lat, lon, lone_width=360 if self.nesting else 0)

    def uncovered(self) -> int:
        """Count the model's places that lie outside the reference."""
        if self.nesting:
            return int((self.nesting.parent < 0).sum())
        return int((self.stencil(np.arange(self.places.size)).weights.sum(axis=0) == 0).sum())

    def warnings(self, recipe: Recipe) -> Iterator[str]:
        yield from self.training.warnings
        if outside := self.uncovered():
            yield f"{outside} of the model's {self.places.size} places lie outside the reference and stay missing."
        if self.clear_sky and not (self.is_finer and recipe.variant == 1):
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
        if recipe.variant != 0 and (partial := int((children < np.prod(self.nesting.ratio)).sum())):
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
        """Refuse a model without any value. Reading stops at the first tile that has one."""
        tiles = (cells_of(tile, self.places.shape) for tile in tiles_of(self.cuts))
        if all(np.isnan(self.model.read(cells)).all() for cells in tiles):
            raise InputError(
                "the model has no value at all. If it is regridded, check that its source covers the target."
            )

    def check(self, recipe: Recipe) -> None:
        """Refuse a method that cannot bridge the reference's places and the model's."""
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
        if recipe.variant != 0 and recipe.name in LANGE_METHODS:
            raise InputError(
                f"{pair} {recipe.name} needs equal places, or model cells that nest in the reference's. Use "
                f"variant 0 (`method: {recipe.name[:5]}0`) or `auto`, which interpolate the reference, "
                "or a `regrid` task first."
            )


class PairedTile:
    """Some cells of the model with the reference for them. Each is read once, however many fits follow."""

    def __init__(self, pairing: Pairing, cells: np.ndarray) -> None:
        self.pairing = pairing
        self.cells = cells
        self.parent = cells if pairing.nesting is None else pairing.nesting.parent.flat[cells]
        self.parents, index = np.unique(self.parent, return_inverse=True)
        self.groups = Groups(index, pairing.area[self.cells]) if pairing.is_finer else None

    @cached
    def model(self) -> Fluxes:
        """The model lacks the years in which a place's reference is empty, so that no trend is taken for a bias."""
        model = read_fluxes(self.pairing.model, self.cells)
        reference = self.reference
        if self.pairing.training.is_shared:
            blank_years_without(model.values, model.days, self.spread(reference.values), reference.days)
        return model

    @cached
    def reference(self) -> Fluxes:
        """The reference lies on its coarse cells if the model is finer, and else on the model's cells."""
        if self.pairing.nesting is None:
            return self._interpolated
        return read_fluxes(self.pairing.reference, self.parents if self.groups else self.parent)

    @cached
    def _stencil(self) -> Stencil:
        stencil = self.pairing.stencil(self.cells)
        return stencil._replace(weights=stencil.weights * (self.parent >= 0))

    @cached
    def _around(self) -> Fluxes:
        return read_fluxes(self.pairing.reference, self._stencil.cells)

    @cached
    def _interpolated(self) -> Fluxes:
        return self._around.across_cells(self._stencil.interpolate, self.pairing.places.lat[self.cells])

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Repeat values at the reference's scale for each of the model's cells."""
        return values if self.groups is None else self.groups.spread(values)

    def names(self) -> list[str]:
        """Name each place at the reference's scale, for messages."""
        return self.pairing.places.names(self.cells if self.groups is None else self.groups.first(self.cells))

    def aggregate(self, series: Fluxes) -> Fluxes:
        """Average a series on the model's cells to the reference's scale."""
        return series if self.groups is None else self.groups.aggregate(series)

    def fit(self, recipe: Recipe, years: Split) -> Tables:
        """Fit these years. The variants differ only where the model is finer than the reference."""
        model = self.model.in_years(years.model)
        if self.groups is not None and recipe.variant == 0:
            return fit_cells(self._interpolated.in_years(years.reference), model, recipe)
        reference = self.reference.in_years(years.reference)
        if self.groups is None:
            return fit_cells(reference, model, recipe)
        if recipe.variant == 2:
            return fit_downscaled(reference, model, self.groups, recipe)
        bound = advanced_bound(self._around.in_years(years.reference), recipe)
        if self.pairing.clear_sky is not None:
            clear_sky = read_fluxes(self.pairing.clear_sky, self._stencil.cells)
            bound = np.fmax(bound, advanced_bound(clear_sky, recipe))
        return fit_aggregates(reference, model, self.groups, self._stencil.interpolate(bound), recipe)

    def held_out(self, recipe: Recipe) -> Fluxes:
        """Correct each half of the model's years with a fit to the other half."""
        model = self.model
        halves = self.pairing.halves
        values = np.full(model.values.shape, np.nan)
        for training, testing in (halves, halves[::-1]):
            chosen = np.isin(model.days.year, testing.model)
            values[chosen] = apply_cells(
                self.fit(recipe, training), model.select(chosen), self.groups, recipe
            )
        return Fluxes(values, model.days, model.lat)

    def years_of_data(self) -> Tables:
        """Count the years of either side that are behind each cell's fit."""
        years = self.pairing.years
        upstream = self.pairing.upstream_years
        own = self.spread(years_of_data(self.reference.in_years(years.reference).values))
        if upstream is not None and self.pairing.nesting is None:
            upstream = self._stencil.interpolate(upstream[None, self._stencil.cells])[0]
        elif upstream is not None:
            upstream = upstream[self.parent]
        return {
            "reference_years": provenance.years_behind(self.pairing.reference.data, own, upstream),
            "model_years": years_of_data(self.model.in_years(years.model).values),
        }
