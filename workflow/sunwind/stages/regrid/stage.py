"""Regridding on xarray objects. The result of `apply` is lazy."""

from collections.abc import Iterator
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import Places, cartesian, places_of, single_series
from sunwind.core.variables import NEVER_NEGATIVE, VARIABLES
from sunwind.numerics.matern import SMOOTHNESS
from sunwind.numerics.training import narrowing
from sunwind.stages.regrid import exact, local
from sunwind.stages.regrid.conditioning import Problem, months_of
from sunwind.stages.regrid.estimation import estimate
from sunwind.stages.regrid.inheritance import inherit, served
from sunwind.stages.regrid.interpolation import Weigher, bilinear, interpolate, inverse_distance, nearest
from sunwind.stages.regrid.kernels.conservative import conservative
from sunwind.stages.regrid.sources import Sources
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.tiles import TILE_CELLS, Output, Tile, cells_of, map_tiles, read_cells, tile_shape

WEIGHERS = {"nearest": nearest, "bilinear": bilinear, "conservative": conservative}
NEAR_ZERO = 0.01  # of the highest value
EXTRAS = {
    "sd": "standard deviation of the regridding error",
    "daily_sd": "standard deviation of the regridding error, without the mean field's",
    "draws": "conditional simulation",
}


def fit(
    source: xr.DataArray,
    method: str = "kriging",
    covariance: str = "matern",
    smoothness: float | None = None,
    nugget: bool = False,
    transform: bool | None = None,
    train: tuple[int, int] | None = None,
) -> xr.Dataset:
    """What regridding needs to know of the source, on its own places. It serves any target."""
    if method != "kriging" and method not in WEIGHERS:
        raise InputError(f"'{method}' is no regridding method. Use kriging, {', '.join(WEIGHERS)}.")
    if covariance not in ("matern", "exponential"):
        raise InputError(f"'{covariance}' is no covariance. Use matern or exponential.")
    if source.name is None:
        raise InputError("the source has no name. Name it after its variable, as in `source.rename('rsds')`.")
    places, whole = single_series(source, "source"), source
    if train is not None:
        days = days_of(source["time"])
        if not days.within(train).any():
            raise InputError(
                f"the source covers {days.year[0]}-{days.year[-1]}, outside `train`. Move `train`."
            )
        if method == "kriging":  # the others learn nothing, so every place serves them
            source = source.isel(time=np.flatnonzero(days.within(train)))
    lowest, highest = _extremes(source, places)
    valid = np.isfinite(lowest)
    if not valid.any():
        raise InputError("the source has no value in the training years. Check `train` and its `period`.")
    state = xr.Dataset({"has_data": (places.dims, valid.reshape(places.shape))}, places.coords)
    if method == "kriging":
        if transform is None:
            floor = lowest[valid].min()
            transform = source.name in NEVER_NEGATIVE or bool(
                0 <= floor <= NEAR_ZERO * highest[valid].max() > 0
            )
        elif transform and lowest[valid].min() < 0 and source.name not in NEVER_NEGATIVE:
            raise InputError(
                "the source has negative values, which the transform cannot take. Set `transform: false`."
            )
        choices = (0.5,) if covariance == "exponential" else (smoothness,) if smoothness else SMOOTHNESS
        state = estimate(source, places, valid, choices, nugget, transform).assign(state)
        if train is not None:
            for message in _train_warnings(state, whole, places, train):
                warn(state, message)
    return state.assign_attrs(
        variable=str(source.name), method=method, source_units=source.attrs.get("units", "")
    )


def _train_warnings(
    state: xr.Dataset, whole: xr.DataArray, places: Places, train: tuple[int, int]
) -> Iterator[str]:
    """What `train` leaves out. A short period is no fault, as kriging learns no climate from it."""
    days = days_of(whole["time"])
    valid = state["has_data"].values.ravel()
    if not valid.all() and (unused := (np.isfinite(_extremes(whole, places)[0]) & ~valid).sum()):
        yield (
            f"{unused:,} of the source's places have values only outside `train`, and are never used. "
            "Widen `train`, or remove it."
        )
    lacking = np.isnan(state["mean_field"].values.reshape(state.sizes["month"], -1)) & valid
    dropped = 0
    for month, gaps in zip(state["month"].values, lacking, strict=True):
        cells = np.flatnonzero(gaps)
        for start in range(0, len(cells), TILE_CELLS):
            values = read_cells(
                whole.isel(time=days.month == month), places, cells[start : start + TILE_CELLS]
            )
            dropped += int(np.isfinite(values).sum())
    if dropped:
        yield (
            f"{dropped:,} value(s) of the source are never used, as their places have none in the same calendar "
            "month within `train`. Widen `train`, or remove it."
        )
    years = max(train[0], int(days.year[0])), min(train[1], int(days.year[-1]))
    yield from narrowing(train, years, {"source": days})


def outside_warning(count: int, places: Places) -> str:
    """The warning for targets that are within reach, and yet get no value."""
    return f"{count:,} of the {places.size:,} targets are outside the source's cells, and stay missing."


def _extremes(data: xr.DataArray, places: Places) -> tuple[np.ndarray, np.ndarray]:
    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        values = read_cells(data, places, cells_of(tile, places.shape))
        return {"extremes": np.array([np.fmin.reduce(values), np.fmax.reduce(values)])}

    lowest, highest = map_tiles(of_tile, places, {"extremes": Output({"end": 2})})["extremes"].values.reshape(
        2, -1
    )
    return lowest, highest


def apply(
    fit: xr.Dataset,
    data: xr.DataArray,
    target: xr.DataArray | xr.Dataset | Places,
    members: int = 0,
    seed: int = 0,
    task: str = "",
    max_distance: float | None = None,
) -> xr.Dataset:
    """Bring `data`, on the fit's places, to those of `target`. Members follow from `seed` and `task`."""
    variable, method = fit.attrs["variable"], fit.attrs["method"]
    if members and method != "kriging":
        raise InputError(f"only kriging makes draws, and {method} does not. Remove `members`.")
    places = target if isinstance(target, Places) else places_of(target)
    data, sources = _aligned(fit, data)
    xyz, reach = cartesian(places.lat, places.lon), max_distance or sources.reach
    reached = sources.tree.query(xyz)[0] <= reach
    result = xr.Dataset(coords={"time": data["time"].variable, **places.coords})
    if method == "kriging":
        _check_transformable(fit, data, sources.places)
        days = days_of(data["time"])
        months = list(months_of(fit, days, sources))
        problem = Problem(data, days, sources, months, xyz, places.lat, reached, (seed, task))
        arrays = _krige(problem, places, members, fit.attrs["gap_share"])
        weigher = inverse_distance(sources, places)
        if unfitted := sorted(set(days.month.tolist()) - {month.number for month in months}):
            warn(
                result,
                f"The fit has no data for month(s) {', '.join(map(str, unfitted))}, which stay missing.",
            )
    else:
        # A target cell can be wide enough to hold sources far from its centre.
        reached |= method == "conservative" and max_distance is None
        weigher = _weigher(sources, places, method)
        arrays = {"mean": _interpolate(data, sources, places, weigher, reached)}
        if method != "nearest" and (outside := int((reached & ~served(sources, places, weigher)).sum())):
            warn(result, outside_warning(outside, places))
    for name, array in arrays.items():
        dims = ("member",) * (name == "draws") + ("time", *places.dims)
        result[variable if name == "mean" else f"{variable}_{name}"] = (
            dims,
            array,
            _attributes(data, places, name),
        )
    if "draws" in arrays:
        result.coords["member"] = ("member", np.arange(members), {"standard_name": "realization"})
    if "height" in data.coords:
        result.coords["height"] = data["height"].variable
    if not reached.all():
        warn(
            result,
            f"{(~reached).sum():,} of the {places.size:,} targets lie over {reach:,.0f} km from any source with data, "
            "and stay missing. Widen the source's `region`, or set `max_distance`.",
        )
    result = result.assign_attrs(variable=variable, method=method, out_of_reach=int((~reached).sum()))
    return inherit(result, data, sources, places, weigher, reached)


def _check_transformable(fit: xr.Dataset, data: xr.DataArray, places: Places) -> None:
    """The floor at 0 was seen in the training data only, and the transform would cut off what lies below it."""
    if data.name in NEVER_NEGATIVE or fit["threshold"].isnull().all():
        return
    lowest, highest = _extremes(data, places)
    if (floor := np.fmin.reduce(lowest)) < -NEAR_ZERO * np.fmax.reduce(highest):
        raise InputError(
            f"the data goes down to {floor:.3g}, but the fit has a transform for values that are never negative. "
            "Set `transform: false`."
        )


def _aligned(fit: xr.Dataset, data: xr.DataArray) -> tuple[xr.DataArray, Sources]:
    """The data on exactly the fit's places."""
    if data.name != fit.attrs["variable"]:
        raise InputError(
            f"the fit is for {fit.attrs['variable']}, but the data is {data.name}. Use a matching pair."
        )
    fitted, units = fit.attrs["source_units"], data.attrs.get("units")
    if (
        fit.attrs["method"] == "kriging"
        and data.name not in VARIABLES
        and fitted
        and units
        and fitted != units
    ):
        raise InputError(
            f"the fit is in '{fitted}', but the data in '{units}'. Convert one, or if they are the same, set `units`."
        )
    places, own = places_of(fit), single_series(data, "data to regrid")
    order = match_places(places, among=own)
    if (order < 0).any() or len(own.dims) != len(places.dims):
        raise InputError(
            f"the data has {own.describe()}, but the fit is for {places.describe()}. "
            "Give both the same `region`, or give this dataset a task of its own."
        )
    if not np.array_equal(order, np.arange(own.size)):
        index = np.unravel_index(order.reshape(places.shape), own.shape)
        data = data.isel(
            {
                dim: np.moveaxis(index[n], n, 0).reshape(size, -1)[:, 0]
                for n, (dim, size) in enumerate(zip(own.dims, places.shape, strict=True))
            }
        )
    data = data.rename({old: new for old, new in zip(own.dims, places.dims, strict=True) if old != new})
    return data, Sources(places, fit["has_data"].transpose(*places.dims).values.ravel())


def _krige(problem: Problem, places: Places, members: int, gap_share: float) -> dict[str, da.Array]:
    points = exact.source_points(problem, gap_share)
    if points is None:
        return local.krige(problem, places, members)
    tiled = {}
    for name, array in exact.krige(problem, points, members).items():
        chunks = (*array.chunks[:-1], *((size,) for size in places.shape))
        shaped = array.map_blocks(
            lambda block: block.reshape(*block.shape[:-1], *places.shape),
            chunks=chunks,
            new_axis=list(range(array.ndim, len(chunks))),
            dtype=array.dtype,
        )
        tiled[name] = shaped.rechunk((*array.chunks[:-1], *tile_shape(places.shape)))
    return tiled


def _weigher(sources: Sources, places: Places, method: str) -> Weigher:
    needing_order = {"bilinear": [sources.places], "conservative": [sources.places, places]}.get(method, [])
    for grid in needing_order:
        if grid.is_regular and any((np.diff(grid.axis(name)) <= 0).any() for name in grid.dims):
            raise InputError(
                f"{method} needs `lat` and `lon` to ascend. Sort them, with `sortby(['lat', 'lon'])`."
            )
    return WEIGHERS[method](sources, places)


def _interpolate(
    data: xr.DataArray, sources: Sources, places: Places, weigher: Weigher, reached: np.ndarray
) -> da.Array:
    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, places.shape).ravel()
        values = interpolate(data, sources.places, weigher(cells), len(cells))
        return {"values": np.where(reached[cells], values, np.nan)}

    return map_tiles(of_tile, places, {"values": Output({"time": data.sizes["time"]})})["values"].data


def _attributes(data: xr.DataArray, places: Places, name: str) -> dict[str, Any]:
    attributes = described_like(data, places)
    if name != "mean":
        attributes["long_name"] = f"{attributes.get('long_name', data.name)}: {EXTRAS[name]}"
    if name.endswith("sd") and "standard_name" in attributes:
        attributes["standard_name"] += " standard_error"
    return attributes
