"""One pass through the training years, which finds the sites that can be adjusted and lays out their patches."""

import numpy as np

from sunwind.core.geometry.places import Places, cartesian
from sunwind.numerics.training import seasons_of_data, years_of_data
from sunwind.stages.wind.kernels.gaps import comparable
from sunwind.stages.wind.kernels.patches import Layout
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.local.windows import WindowReader
from sunwind.stages.wind.pairing import Pair, Sources, judged, require_some
from sunwind.store.tiles import Output, Tile, cells_of, even_cuts, map_tiles, tiles_of

FINDINGS = ("usable", "stuck", "seasons", "reference_years", "model_years")


class Survey:
    """Sites are numbered from south to north, and `cells` has each one's number among the model's places."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        places = sources.model.places
        found = _findings(sources)
        self.cells = sources.south_to_north(np.flatnonzero(found["usable"]))
        require_some(self.cells)
        self.stuck = int(found["stuck"].sum())
        self.seasons = found["seasons"][self.cells]
        self.reference_years = found["reference_years"][self.cells]
        self.model_years = found["model_years"][self.cells]
        self.position = np.column_stack([places.lat[self.cells], places.lon[self.cells]])
        # Whole years, so that a few missing days do not decide where the knots lie.
        coverage = np.maximum(np.minimum(self.reference_years, self.model_years).round(), 1)
        self.layout = Layout(cartesian(*self.position.T), _tile_numbers(places)[self.cells], coverage)
        knots = self.cells[self.layout.knots]
        self._reference = WindowReader(sources.reference, sources.match[knots], sources.training.reference)
        self._model = WindowReader(sources.model, knots, sources.training.model)

    def pair(self, sites: np.ndarray) -> Pair:
        """Read the training years at some sites."""
        cells = self.cells[sites]
        theirs = self.sources.match[cells]
        records = (self._reference.read(theirs), self._model.read(cells))
        return Pair(self.sources.model.places, cells, theirs, *records, self.sources.training, self.stuck)


def _findings(sources: Sources) -> dict[str, np.ndarray]:
    places = sources.model.places
    training = sources.training

    def examine(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, places.shape).ravel()
        table = np.zeros((len(FINDINGS), len(cells)))
        if (shared := sources.match[cells] >= 0).any():
            reference, model = (
                Record(
                    np.maximum(reader.read(chosen, reader.rows(years)), 0), reader.days[reader.rows(years)]
                )
                for reader, chosen, years in (
                    (sources.reference, sources.match[cells[shared]], training.reference),
                    (sources.model, cells[shared], training.model),
                )
            )
            table[:, shared] = [
                *judged(reference, model),
                seasons_of_data(*reference),
                years_of_data(reference.values),
                years_of_data(model.where(comparable(model, reference, training.is_shared)).values),
            ]
        return {"table": table}

    table = map_tiles(examine, places, {"table": Output({"finding": len(FINDINGS)}, np.float64)})["table"]
    return dict(zip(FINDINGS, table.values.reshape(len(FINDINGS), -1), strict=True))


def _tile_numbers(places: Places) -> np.ndarray:
    """A grid's patches are the tiles of its store. The order of sites means nothing, so they count as one tile."""
    numbers = np.zeros(places.shape, dtype=int)
    if len(places.shape) > 1:
        for number, tile in enumerate(tiles_of(even_cuts(places.shape))):
            numbers[tile] = number
    return numbers.ravel()
