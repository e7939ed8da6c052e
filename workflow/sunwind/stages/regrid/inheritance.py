"""Carries a source's provenance and kriging error to the targets, and finds the targets that no source serves."""

from collections.abc import Iterator, Mapping

import dask.array as da
import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.core.variables import BY_PLACE
from sunwind.stages.regrid.interpolation import Links, Weigher, interpolate
from sunwind.stages.regrid.methods.contract import Request
from sunwind.stages.regrid.sources import Sources
from sunwind.store import provenance
from sunwind.store.tiles import cells_of, even_cuts, tiles_of

# Variances go by the inverse of the years, so a short reference weighs in by that. Errors of neighbours go together.
POWERS = {"reference_years": -1, "model_years": -1, "predictive_sd": 1, "kriging_sd": 1}
ERROR_PARTS = ("sd", "daily_sd")


def kriging_errors(data: xr.DataArray | xr.Dataset) -> dict[str, xr.DataArray]:
    """The standard deviations that an earlier regridding laid beside the variable, if it did."""
    if isinstance(data, xr.DataArray):
        return {}
    names = {part: f"{data.attrs['variable']}_{part}" for part in ERROR_PARTS}
    return {part: data[name] for part, name in names.items()} if set(names.values()) <= set(data) else {}


def inherit_errors(
    own: Mapping[str, da.Array],
    errors: Mapping[str, xr.DataArray],
    request: Request,
    weigher: Weigher,
    notes: list[str],
) -> dict[str, da.Array]:
    """Bring the source's `errors` to the targets, and add their variances to any of the method's `own`.

    The source's errors are taken to be fully correlated between neighbours, so that averaging never shrinks them.
    """
    if "draws" in own:
        notes.append(
            "The source was itself kriged. Its error is in the standard deviations, but is lost from the draws, "
            "which vary too little. Regrid the original dataset to these places in one task."
        )
    combined = {}
    for part, error in errors.items():
        carried = interpolate(request.data, request.target, weigher, request.reached, companion=error)
        combined[part] = da.hypot(own[part], carried) if part in own else carried
    return combined


def inherit_provenance(result: xr.Dataset, request: Request, weigher: Weigher) -> xr.Dataset:
    """Stamp `result` with the provenance of the data. Figures by place are averaged with the weights of `weigher`."""
    data = request.data.data
    places = request.target
    figures = {name: values for name in BY_PLACE if (values := provenance.by_place(data, name)) is not None}
    totals = {name: np.zeros((2, places.size)) for name in figures}
    for cells, links in _links(request.sources, places, weigher) if figures else ():
        for name, values in figures.items():
            with np.errstate(divide="ignore"):
                raised = values[request.data.own_cells(links.source)] ** POWERS[name]
            known = np.isfinite(raised)
            for row, part in enumerate((np.where(known, raised, 0), known)):
                totals[name][row, cells] = np.bincount(links.target, links.weight * part, len(cells))
    means = {}
    for name, (total, weight) in totals.items():
        mean = (total / np.where(request.reached & (weight > 0), weight, np.nan)) ** POWERS[name]
        means[name] = xr.Variable(places.dims, mean.reshape(places.shape))
    result = provenance.record(
        result,
        weather_correlation=data.attrs.get("weather_correlation"),
        train=data.attrs.get("train"),
        made_from=data,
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
