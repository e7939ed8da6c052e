"""A reference and a model side by side, in their training years."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.seeding import stream
from sunwind.numerics.training import Train, seasons_of_data, training_periods, years_of_data
from sunwind.numerics.windows import blank_years_without
from sunwind.stages.common.scoring import Survey
from sunwind.stages.temperature.kernels.temperatures import Temperatures
from sunwind.stages.temperature.reading import KelvinReader
from sunwind.stages.temperature.spec import METHOD, VARIABLE
from sunwind.store.tiles import Tile, cells_of, even_cuts, tiles_of


class TrainingTile(NamedTuple):
    cells: np.ndarray  # the model's
    reference: Temperatures
    model: Temperatures


class TrainingData:
    """A reference and a model whose years and places are matched, and whose values are not yet read."""

    def __init__(self, reference: xr.DataArray, model: xr.DataArray, train: Train) -> None:
        self.reference = KelvinReader(reference, "reference")
        self.model = KelvinReader(model, "model")
        self.training = training_periods(self.reference.days, self.model.days, train)
        self.places = self.model.places
        self.tiles = tiles_of(even_cuts(self.places.shape))
        theirs = self.reference.places
        self.match = match_places(self.places, among=theirs)
        shared = np.count_nonzero(self.match >= 0)
        # Two different grids may have a few centres in common by chance.
        are_sites = len(self.places.dims) == len(theirs.dims) == 1
        if shared < (1 if are_sites else min(self.places.size, theirs.size) / 2):
            raise InputError(
                f"the reference has {theirs.describe()}, and the model {self.places.describe()}. Temperature needs "
                "the same places in both. Use a `regrid` task to bring one to the other's places first."
            )

    def attributes(self) -> dict[str, str | list[int]]:
        """What a fit and a validation record."""
        return {"variable": VARIABLE, "method": METHOD, **self.training.attributes()}

    def read(self, tile: Tile) -> TrainingTile:
        return self.read_cells(cells_of(tile, self.places.shape).ravel())

    def survey(self, cells: np.ndarray) -> Survey:
        """Find where a tile has training data."""
        _, reference, model = self.read_cells(cells)
        years = seasons_of_data(*reference)
        return Survey((years > 0) & ~np.isnan(model.values).all(axis=0), years)

    def read_cells(self, cells: np.ndarray) -> TrainingTile:
        """The model lacks the years in which a place's reference is empty, so that no warming is taken for a bias."""
        reference = self.reference.temperatures(self.match[cells], self.training.reference)
        model = self.model.temperatures(cells, self.training.model)
        if self.training.is_shared:
            blank_years_without(model.values, model.days, reference.values, reference.days)
        return TrainingTile(cells, reference, model)

    def sample(self) -> TrainingTile:
        """Draw a tile that has data on both sides, and refuse the pair if none has. The draw is always the same."""
        for number in stream("sample of places").permutation(len(self.tiles)):
            tile = self.read(self.tiles[number])
            if (years_of_data(tile.reference.values) * years_of_data(tile.model.values)).any():
                return tile
        raise InputError(
            "no place has values of both the reference and the model in the training years. Check `train`, and if "
            "one is regridded, that its source covers the target."
        )
