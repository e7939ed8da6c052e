"""Carries what a source rests on to the targets of a regridding, and finds the targets that no source serves."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.core.variables import BY_PLACE
from sunwind.stages.regrid.interpolation import Links, Weigher
from sunwind.stages.regrid.sources import Sources
from sunwind.store import provenance
from sunwind.store.tiles import cells_of, even_cuts, tiles_of

# Variances go by the inverse of the years, so a short reference weighs in by that. Errors of neighbours go together.
POWERS = {"reference_years": -1, "model_years": -1, "predictive_sd": 1, "kriging_sd": 1}


def inherit(
    result: xr.Dataset,
    data: xr.DataArray,
    sources: Sources,
    places: Places,
    weigher: Weigher,
    reached: np.ndarray,
) -> xr.Dataset:
    """Stamp `result` with the provenance of `data`. Figures by place are averaged with the weights of `weigher`."""
    figures = {name: values for name in BY_PLACE if (values := provenance.by_place(data, name)) is not None}
    totals = {name: np.zeros((2, places.size)) for name in figures}
    for cells, links in _links(sources, places, weigher) if figures else ():
        for name, values in figures.items():
            with np.errstate(divide="ignore"):
                raised = values[links.source] ** POWERS[name]
            known = np.isfinite(raised)
            for row, part in enumerate((np.where(known, raised, 0), known)):
                totals[name][row, cells] = np.bincount(links.target, links.weight * part, len(cells))
    means = {}
    for name, (total, weight) in totals.items():
        mean = (total / np.where(reached & (weight > 0), weight, np.nan)) ** POWERS[name]
        means[name] = xr.Variable(places.dims, mean.reshape(places.shape))
    result = provenance.record(
        result,
        weather_correlation=data.attrs.get("weather_correlation"),
        train=data.attrs.get("train"),
        cautions=provenance.cautions_of(data),
        **means,
    )
    for name in means:
        result[name].attrs.update(data[name].attrs)
    return result


def served(sources: Sources, places: Places, weigher: Weigher) -> np.ndarray:
    """Whether each target takes anything from a source with data."""
    found = np.zeros(places.size, dtype=bool)
    for cells, links in _links(sources, places, weigher):
        found[cells[links.target]] = True
    return found


def _links(sources: Sources, places: Places, weigher: Weigher) -> Iterator[tuple[np.ndarray, Links]]:
    for tile in tiles_of(even_cuts(places.shape)):
        cells = cells_of(tile, places.shape).ravel()
        links = weigher(cells)
        used = sources.valid[links.source] & (links.weight > 0)
        yield cells, Links(*(part[used] for part in links))
