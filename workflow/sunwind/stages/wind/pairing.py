"""Loads a reference and a model at the sites that both have, in an order that the files' own does not affect."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places
from sunwind.numerics.training import Train, Training, training_periods
from sunwind.stages.wind.kernels.gaps import FEWEST_DAYS_A_MONTH, fitted_months
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.schemes import EXACT, LOCAL, MOST_ADJUSTED_SITES
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import cells_of, even_cuts, tiles_of


class Pair(NamedTuple):
    """The training years of a reference and a model, side by side."""

    places: Places  # the model's
    cells: np.ndarray  # those of them that are adjusted, from south to north
    reference_cells: np.ndarray  # the reference's own numbers for those
    reference: Record
    model: Record
    training: Training
    stuck: int  # places left out because the model never varies there

    @property
    def position(self) -> np.ndarray:
        """Each site has its latitude and longitude in a row."""
        return np.column_stack([self.places.lat[self.cells], self.places.lon[self.cells]])

    def only(self, sites: np.ndarray) -> "Pair":
        """Keep only these of the sites."""
        reference, model = (
            Record(np.take(values, sites, axis=1), days) for values, days in (self.reference, self.model)
        )
        return self._replace(
            cells=self.cells[sites],
            reference_cells=self.reference_cells[sites],
            reference=reference,
            model=model,
        )


def read_record(reader: SeriesReader, cells: np.ndarray, years: tuple[int, int] | None = None) -> Record:
    """Read the speeds of some cells, from the first year to the last. A negative speed counts as calm."""
    rows = reader.rows(years)
    values = reader.read(cells, rows).astype(np.float64)
    return Record(np.maximum(values, 0, out=values), reader.days[rows])


class Sources(NamedTuple):
    """A reference and a model, not yet read."""

    reference: SeriesReader
    model: SeriesReader
    match: np.ndarray  # for each of the model's places, the reference's number for it, or -1
    training: Training

    def south_to_north(self, cells: np.ndarray) -> np.ndarray:
        places = self.model.places
        names = np.array(places.coords["site"].values[cells].tolist()) if "site" in places.coords else cells
        return cells[np.lexsort([names, places.lon[cells].round(4), places.lat[cells].round(4)])]


def open_sources(reference: xr.DataArray, model: xr.DataArray, train: Train) -> Sources:
    """Match the places and settle the training years."""
    reference_reader = SeriesReader(reference, "reference")
    model_reader = SeriesReader(model, "model")
    theirs = reference_reader.places
    places = model_reader.places
    training = training_periods(reference_reader.days, model_reader.days, train)
    match = match_places(places, among=theirs)
    are_sites = len(places.dims) == len(theirs.dims) == 1
    fewest_shared = 1 if are_sites else min(places.size, theirs.size) / 2
    if (match >= 0).sum() < fewest_shared:
        raise InputError(
            f"the reference has {theirs.describe()}, and the model {places.describe()}. Wind needs the same places "
            "in both. Use a `regrid` task first: `conservative` to a coarser grid, or `kriging` to sites."
        )
    return Sources(reference_reader, model_reader, match, training)


def exact_cells(sources: Sources, scheme: str) -> np.ndarray | None:
    """Find the cells for the exact scheme to read, or None if the task takes the local one."""
    if scheme == LOCAL:
        return None
    cells = np.flatnonzero(sources.match >= 0)
    if len(cells) > MOST_ADJUSTED_SITES:
        cells = _cells_with_data(sources.reference, sources.model, sources.match)
    if len(cells) <= MOST_ADJUSTED_SITES:
        return cells
    if scheme == EXACT:
        raise InputError(
            f"the exact scheme adjusts all places together, and takes at most {MOST_ADJUSTED_SITES:,} with data; "
            f"these have {sources.model.places.describe()}. Remove `scheme`, or set it to `local`."
        )
    return None


def load_pair(sources: Sources, cells: np.ndarray) -> Pair:
    """Read the training years at those of the cells where both sides have enough data."""
    training = sources.training
    cells = sources.south_to_north(cells)
    observed = read_record(sources.reference, sources.match[cells], training.reference)
    modelled = read_record(sources.model, cells, training.model)
    is_usable, stuck = judged(observed, modelled)
    usable = np.flatnonzero(is_usable)
    require_some(usable)
    pair = Pair(
        sources.model.places, cells, sources.match[cells], observed, modelled, training, int(stuck.sum())
    )
    return pair if len(usable) == len(cells) else pair.only(usable)


def judged(observed: Record, modelled: Record) -> tuple[np.ndarray, np.ndarray]:
    """Mark the sites that can be adjusted, and those where the model is stuck."""
    # A model that never varies at a place holds a fill value there, which no method can give a spread.
    stuck = (_span(modelled) == 0) & (_span(observed) > 0)
    return (fitted_months(observed) & fitted_months(modelled)).any(axis=0) & ~stuck, stuck


def require_some(usable: np.ndarray) -> None:
    if not len(usable):
        raise InputError(
            f"no place has {FEWEST_DAYS_A_MONTH} values of some calendar month in both the reference and the model "
            "in the training years, with a model that varies. Check `train` and the datasets."
        )


def _span(record: Record) -> np.ndarray:
    return np.fmax.reduce(record.values, initial=-np.inf) - np.fmin.reduce(record.values, initial=np.inf)


def _cells_with_data(reference: SeriesReader, model: SeriesReader, match: np.ndarray) -> np.ndarray:
    """Find the cells that neither side masks, and stop reading as soon as they are too many."""
    places = model.places
    found: list[int] = []
    for tile in tiles_of(even_cuts(places.shape)):
        cells = cells_of(tile, places.shape).ravel()
        if len(cells := cells[match[cells] >= 0]):
            both = [model.read(cells), reference.read(match[cells])]
            found += cells[np.all([np.isfinite(values).any(axis=0) for values in both], axis=0)].tolist()
        if len(found) > MOST_ADJUSTED_SITES:
            break
    return np.array(found, dtype=int)
