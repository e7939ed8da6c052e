"""Ordinary kriging of each month's mean field and daily anomalies, with its error and draws (Bailey et al. 2023)."""

from collections.abc import Iterator

import dask.array as da
import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, cartesian
from sunwind.core.variables import NEVER_NEGATIVE, VARIABLES
from sunwind.numerics.matern import SMOOTHNESS
from sunwind.numerics.training import narrowing
from sunwind.stages.regrid import exact, local
from sunwind.stages.regrid.conditioning import KrigingProblem, fitted_months
from sunwind.stages.regrid.estimation import estimate
from sunwind.stages.regrid.interpolation import Links, Weigher, links_to_points
from sunwind.stages.regrid.methods.contract import Options, Request
from sunwind.stages.regrid.sources import Extremes, Sources, extremes_of
from sunwind.store.notes import warn
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import TILE_CELLS, tile_shape

BY_AREA = False
NEAR_ZERO = 0.01  # of the highest value
WEIGHED_NEIGHBOURS = 8


def weigher(sources: Sources, target: Places) -> Weigher:
    """Weigh by inverse squared distance, as kriging's own weights change from day to day and may be negative."""

    def links(cells: np.ndarray) -> Links:
        xyz = cartesian(target.lat[cells], target.lon[cells])
        points = sources.near(xyz, WEIGHED_NEIGHBOURS)
        squares = ((sources.xyz[points] - xyz[:, None]) ** 2).sum(axis=2)
        return links_to_points(
            sources, np.indices(points.shape)[0].ravel(), points.ravel(), 1 / (squares.ravel() + 1e-12)
        )

    return links


def fit(training: SeriesReader, extremes: Extremes, whole: SeriesReader, options: Options) -> xr.Dataset:
    """Fit a threshold, a mean field and two covariances for each calendar month."""
    transform = _is_transformed(str(training.data.name), extremes, options.transform)
    smoothness = 0.5 if options.covariance == "exponential" else options.smoothness
    choices = (smoothness,) if smoothness else SMOOTHNESS
    state = estimate(training, extremes.has_data, choices, options.nugget, transform)
    if options.train is not None:
        for message in _train_warnings(state, extremes.has_data, whole, options.train):
            warn(state, message)
    return state


def predict(fit: xr.Dataset, request: Request, notes: list[str]) -> dict[str, da.Array]:
    """Krige by the exact scheme where the problem is small enough for it, and else by the local one."""
    _check_units(fit, request.data.data)
    _check_transformable(fit, request)
    days = request.data.days
    target = request.target
    months = list(fitted_months(fit, days, request.sources))
    if unfitted := sorted(set(days.month.tolist()) - {month.number for month in months}):
        notes.append(f"The fit has no data for month(s) {', '.join(map(str, unfitted))}, which stay missing.")
    xyz = cartesian(target.lat, target.lon)
    problem = KrigingProblem(
        request.data, days, request.sources, months, xyz, target.lat, request.reached, request.key
    )
    points = exact.source_points(problem, fit.attrs["gap_share"])
    if points is None:
        return local.krige(problem, target, request.members)
    arrays = exact.krige(problem, points, request.members)
    return {name: _in_tiles(array, target) for name, array in arrays.items()}


def _in_tiles(array: da.Array, places: Places) -> da.Array:
    """Reshape (..., target) to (..., <space>), in the chunks of a store."""
    chunks = (*array.chunks[:-1], *((size,) for size in places.shape))
    shaped = array.map_blocks(
        lambda block: block.reshape(*block.shape[:-1], *places.shape),
        chunks=chunks,
        new_axis=list(range(array.ndim, len(chunks))),
        dtype=array.dtype,
    )
    return shaped.rechunk((*array.chunks[:-1], *tile_shape(places.shape)))


def _is_transformed(variable: str, extremes: Extremes, wanted: bool | None) -> bool:
    """Unless the task says otherwise, whatever has a floor at 0 is kriged in the log-linear transform."""
    floor = extremes.lowest[extremes.has_data].min()
    ceiling = extremes.highest[extremes.has_data].max()
    if wanted is None:
        return variable in NEVER_NEGATIVE or bool(0 <= floor <= NEAR_ZERO * ceiling > 0)
    if wanted and floor < 0 and variable not in NEVER_NEGATIVE:
        raise InputError(
            "the source has negative values, which the transform cannot take. Set `transform: false`."
        )
    return wanted


def _train_warnings(
    state: xr.Dataset, has_data: np.ndarray, whole: SeriesReader, train: tuple[int, int]
) -> Iterator[str]:
    """Say which values `train` leaves unused. A short period is no fault, as kriging learns no climate from it."""
    days = whole.days
    if not has_data.all() and (unused := (extremes_of(whole, whole.places).has_data & ~has_data).sum()):
        yield (
            f"{unused:,} of the source's places have values only outside `train`, and are never used. "
            "Widen `train`, or remove it."
        )
    lacking = np.isnan(state["mean_field"].values.reshape(state.sizes["month"], -1)) & has_data
    dropped = 0
    for month, gaps in zip(state["month"].values, lacking, strict=True):
        cells = np.flatnonzero(gaps)
        in_month = SeriesReader(whole.data.isel(time=days.month == month), "source")
        for start in range(0, len(cells), TILE_CELLS):
            dropped += int(np.isfinite(in_month.read(cells[start : start + TILE_CELLS])).sum())
    if dropped:
        yield (
            f"{dropped:,} value(s) of the source are never used, as their places have none in the same calendar "
            "month within `train`. Widen `train`, or remove it."
        )
    years = max(train[0], int(days.year[0])), min(train[1], int(days.year[-1]))
    yield from narrowing(train, years, {"source": days})


def _check_units(fit: xr.Dataset, data: xr.DataArray) -> None:
    """Known variables always have the same units, but any other keeps those that it came in."""
    fitted = fit.attrs["source_units"]
    units = data.attrs.get("units")
    if data.name not in VARIABLES and fitted and units and fitted != units:
        raise InputError(
            f"the fit is in '{fitted}', but the data in '{units}'. Convert one, or if they are the same, set `units`."
        )


def _check_transformable(fit: xr.Dataset, request: Request) -> None:
    """The floor at 0 was seen in the training data only, and the transform would cut off what lies below it."""
    if request.data.data.name in NEVER_NEGATIVE or fit["threshold"].isnull().all():
        return
    lowest, highest = extremes_of(request.data, request.sources.places)
    if (floor := np.fmin.reduce(lowest)) < -NEAR_ZERO * np.fmax.reduce(highest):
        raise InputError(
            f"the data goes down to {floor:.3g}, but the fit has a transform for values that are never negative. "
            "Set `transform: false`."
        )
