"""Reads circulation fields at the points that the types are defined on, and catalogues of ready types."""

from pathlib import Path

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from sunwind.core.errors import InputError
from sunwind.core.geometry.bilinear import Stencil, bilinear_stencil
from sunwind.core.geometry.places import Places, cartesian, single_series
from sunwind.inputs.tables.reading import read_table
from sunwind.inputs.tables.times import read_dates
from sunwind.store.series import SeriesReader

MOST_NODES = 1600  # the types are large patterns, so a fine grid is thinned
LEAST_COVER = 0.9
TYPE_COLUMNS = ("type", "LWT", "weather type", "class", "GWL", "CT", "regime")
NO_TYPE = ("", "na", "nan", "n/a", "-9", "-99", "-999", "-9999")


def thinned(field: xr.DataArray) -> xr.DataArray:
    places = single_series(field, "circulation")
    step = int(np.ceil((places.size / MOST_NODES) ** (1 / len(places.dims))))
    return field.isel(dict.fromkeys(places.dims, slice(None, None, step)))


def read_at(field: xr.DataArray, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Interpolate a field from its own grid to these points, as (time, point)."""
    reader = SeriesReader(field, "circulation")
    places = reader.places
    stencil = (
        bilinear_stencil(places, lat, lon)
        if places.is_regular
        else _nearest_four(places, cartesian(lat, lon))
    )
    if (cover := (stencil.weights.sum(axis=0) > 0).mean()) < LEAST_COVER:
        raise InputError(
            f"the model's circulation has {places.describe()}, which covers only {100 * cover:.0f} % of the "
            "area that the types were found on. Widen its `region`, or narrow that of `circulation`."
        )
    return stencil.interpolate(reader.read(stencil.cells))


def _nearest_four(places: Places, xyz: np.ndarray) -> Stencil:
    tree = KDTree(cartesian(places.lat, places.lon))
    ranks = list(range(1, min(4, places.size) + 1))
    spacing = np.median(tree.query(tree.data[:: max(places.size // 500, 1)], k=ranks)[0][:, -1])
    distance, cells = tree.query(xyz, k=ranks)
    used, corners = np.unique(cells.T, return_inverse=True)
    weights = (distance[:, :1] <= spacing + 1e-3) / np.maximum(distance, 1e-3) ** 2
    return Stencil(used, corners.reshape(cells.T.shape), weights.T)


def read_catalogue(path: str | Path, column: str | None = None) -> xr.DataArray:
    """Read a table with a date and a type a row. Types are any text, and a day without one gets the empty text."""
    table = read_table(path)
    name = table.column(column) if column else table.find(*TYPE_COLUMNS)
    if name is None and len(table.columns) > 2:
        raise InputError(
            f"{table.source} has the columns {', '.join(table.columns[:30])}. Name the type's with `catalogue_column`."
        )
    dates = read_dates(table)
    types = table.text(name or table.columns[-1]).astype(str)
    if len(np.unique(dates)) < len(dates):
        raise InputError(f"{table.source} gives some dates more than once. Keep one type a day.")
    time = np.arange(dates.min(), dates.max() + np.timedelta64(1, "D"), np.timedelta64(1, "D"))
    labels = np.full(len(time), "", dtype=object)
    lower = np.char.lower(types)
    # Among Hess and Brezowsky's types, NA is the anticyclonic northerly, beside the cyclonic NZ.
    absent = np.isin(lower, NO_TYPE) & ~((lower == "na") & (lower == "nz").any())
    labels[(dates - time[0]).astype(int)] = np.where(absent, "", types)
    return xr.DataArray(labels, {"time": time.astype("datetime64[s]")}, name="type")
