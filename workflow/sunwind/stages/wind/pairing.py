"""Loads a reference and a model at the sites that both have, in an order that the files' own does not affect."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, single_series
from sunwind.numerics.training import Train, Training, training_periods
from sunwind.stages.wind.kernels.adjustment import FEWEST_DAYS_A_MONTH, fitted_months
from sunwind.stages.wind.kernels.record import Record
from sunwind.store.tiles import cells_of, even_cuts, read_cells, tiles_of

MOST_SITES = 6000


class Pair(NamedTuple):
    places: Places  # the model's
    cells: np.ndarray  # those of them that are adjusted, from south to north
    reference_cells: np.ndarray  # the reference's own numbers for those
    reference: Record
    model: Record
    training: Training
    stuck: int  # places left out because the model never varies there

    @property
    def position(self) -> np.ndarray:
        return np.column_stack([self.places.lat[self.cells], self.places.lon[self.cells]])

    def only(self, sites: np.ndarray) -> "Pair":
        reference, model = (
            Record(np.take(r.values, sites, axis=1), r.days) for r in (self.reference, self.model)
        )
        return self._replace(
            cells=self.cells[sites],
            reference_cells=self.reference_cells[sites],
            reference=reference,
            model=model,
        )


def read_record(
    data: xr.DataArray, places: Places, cells: np.ndarray, years: tuple[int, int] | None = None
) -> Record:
    days = days_of(data["time"])
    rows = slice(None) if years is None else slice(*np.searchsorted(days.year, [years[0], years[1] + 1]))
    values = read_cells(data.isel(time=rows), places, cells).astype(np.float32, copy=False).astype(np.float64)
    values[np.isinf(values)] = np.nan
    return Record(np.maximum(values, 0, out=values), days[rows])


def load_pair(reference: xr.DataArray, model: xr.DataArray, train: Train) -> Pair:
    theirs, places = single_series(reference, "reference"), single_series(model, "model")
    training = training_periods(days_of(reference["time"]), days_of(model["time"]), train)
    match = match_places(places, among=theirs)
    if (match >= 0).sum() < (
        1 if len(places.dims) == len(theirs.dims) == 1 else min(places.size, theirs.size) / 2
    ):
        raise InputError(
            f"the reference has {theirs.describe()}, and the model {places.describe()}. Wind needs the same places "
            "in both. Use a `regrid` task first: `conservative` to a coarser grid, or `kriging` to sites."
        )
    cells = np.flatnonzero(match >= 0)
    if len(cells) > MOST_SITES:
        cells = _with_data(reference, theirs, model, places, match)
    names = np.array(places.coords["site"].values[cells].tolist()) if "site" in places.coords else cells
    cells = cells[np.lexsort([names, places.lon[cells].round(4), places.lat[cells].round(4)])]
    observed, modelled = (
        read_record(reference, theirs, match[cells], training.reference),
        read_record(model, places, cells, training.model),
    )
    # A model that never varies at a place holds a fill value there, which no method can give a spread.
    stuck = (_span(modelled) == 0) & (_span(observed) > 0)
    usable = np.flatnonzero((fitted_months(observed) & fitted_months(modelled)).any(axis=0) & ~stuck)
    if not len(usable):
        raise InputError(
            f"no place has {FEWEST_DAYS_A_MONTH} values of some calendar month in both the reference and the model "
            "in the training years, with a model that varies. Check `train` and the datasets."
        )
    pair = Pair(places, cells, match[cells], observed, modelled, training, int(stuck.sum()))
    return pair if len(usable) == len(cells) else pair.only(usable)


def _span(record: Record) -> np.ndarray:
    return np.fmax.reduce(record.values, initial=-np.inf) - np.fmin.reduce(record.values, initial=np.inf)


def _with_data(
    reference: xr.DataArray, theirs: Places, model: xr.DataArray, places: Places, match: np.ndarray
) -> np.ndarray:
    """The cells that are not masked. It stops reading as soon as they are too many."""
    found: list[int] = []
    for tile in tiles_of(even_cuts(places.shape)):
        cells = cells_of(tile, places.shape).ravel()
        if len(cells := cells[match[cells] >= 0]):
            both = [read_cells(model, places, cells), read_cells(reference, theirs, match[cells])]
            found += cells[np.all([np.isfinite(values).any(axis=0) for values in both], axis=0)].tolist()
        if len(found) > MOST_SITES:
            raise InputError(
                f"wind adjusts all places together, and takes at most {MOST_SITES:,} with data; these have "
                f"{places.describe()}. Split the area by `region`, or `regrid` to a coarser grid or to sites."
            )
    return np.array(found, dtype=int)
