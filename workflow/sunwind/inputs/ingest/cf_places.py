"""Find where the values of a CF variable lie: on a regular grid, a native grid or sites."""

from collections.abc import Hashable, Sequence

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, places_of
from sunwind.inputs.ingest.piece import listed

GEOGRAPHIC = {
    "latitude": (("lat", "latitude", "nav_lat", "xlat", "lats"), ("degreesnorth", "degreenorth", "degreesn")),
    "longitude": (
        ("lon", "longitude", "nav_lon", "xlong", "lons", "long"),
        ("degreeseast", "degreeeast", "degreese"),
    ),
}
NATIVE = {
    "X": ("x", "rlon", "i", "west_east", "easting", "grid_longitude", "projection_x_coordinate"),
    "Y": ("y", "rlat", "j", "south_north", "northing", "grid_latitude", "projection_y_coordinate"),
}
ID_NAMES = ("site", "station", "station_id", "site_id", "id", "station_name", "name")
KEPT_ATTRIBUTES = ("standard_name", "long_name", "units", "axis")


def find_places(
    dataset: xr.Dataset, name: str, time_dims: Sequence[Hashable]
) -> tuple[Places, dict[str, str]]:
    """The places, and the names that they give to the variable's spatial dimensions."""
    dims = [str(dim) for dim in dataset.variables[name].dims if dim not in time_dims]
    mapping = _grid_mapping(dataset, name)
    lat, lon = (_geographic(dataset, kind, dims, time_dims) for kind in GEOGRAPHIC)
    if lat is None or lon is None:
        lat, lon = _from_mapping(dataset, name, dims, mapping)
    if (np.abs(lat.values) > 90.001).any() or (np.abs(lon.values) > 720).any():
        raise InputError(
            "`lat` and `lon` are not degrees of latitude and longitude. Correct them in the file."
        )
    coords: dict[str, xr.Variable]
    if lat.ndim == 2 and set(lat.dims) == set(lon.dims):
        native = sorted(map(str, lat.dims), key=lambda dim: {"Y": 0, None: 1, "X": 2}[_axis_of(dataset, dim)])
        names = {dim: {"lat": "y", "lon": "x"}.get(dim, dim) for dim in native}
        coords = {
            "lat": xr.Variable(tuple(names.values()), lat.transpose(*native).values),
            "lon": xr.Variable(tuple(names.values()), lon.transpose(*native).values),
            **{
                new: _native_axis(dataset[dim], new) for dim, new in names.items() if dim in dataset.variables
            },
            **mapping,
        }
    elif lat.ndim > 1 or lon.ndim > 1:
        raise InputError(f"latitude has the dimensions {lat.dims} and longitude {lon.dims}: that is no grid.")
    elif lat.dims == lon.dims:
        names = dict.fromkeys(map(str, lat.dims), "site")
        coords = {"lat": xr.Variable("site", np.ravel(lat)), "lon": xr.Variable("site", np.ravel(lon))}
        coords["site"] = xr.Variable("site", _site_ids(dataset, lat, lon))
    else:
        names = {str(dim): new for axis, new in ((lat, "lat"), (lon, "lon")) for dim in axis.dims}
        coords = {"lat": xr.Variable("lat", np.ravel(lat)), "lon": xr.Variable("lon", np.ravel(lon))}
    return places_of(xr.Dataset(coords=coords)), names


def as_text(values: np.ndarray) -> np.ndarray:
    def text(value: object) -> str:
        if isinstance(value, bytes):
            return value.decode("utf-8", "replace").strip()
        return f"{value:.15g}" if isinstance(value, float) else str(value).strip()

    return np.array([text(value) for value in np.ravel(values).tolist()], dtype=object)


def _geographic(
    dataset: xr.Dataset, kind: str, dims: list[str], time_dims: Sequence[Hashable]
) -> xr.Variable | None:
    names, units = GEOGRAPHIC[kind]
    ranked = []
    for name, variable in dataset.variables.items():
        standard = str(variable.attrs.get("standard_name", ""))
        unit = str(variable.attrs.get("units")).lower().replace("_", "").replace(" ", "")
        signs = (standard == kind, str(name).lower() in names, unit in units)
        # Rotated coordinates are often given in degrees_north, or called `lat`.
        rotated = standard.startswith(("grid_", "projection_")) or name in ("rlat", "rlon")
        if any(signs) and not rotated and set(variable.dims) <= {*dims, *time_dims}:
            ranked.append(((bool(set(variable.dims) & set(dims)), *signs), variable))
    if not ranked:
        return None
    variable = max(ranked, key=lambda entry: entry[0])[1]
    first, last = (variable.isel(dict.fromkeys(set(time_dims) & set(variable.dims), end)) for end in (0, -1))
    values = first.values
    if not np.allclose(values, last.values, atol=0.01, equal_nan=True):
        raise InputError(f"the {kind} changes with time. Only fixed places can be read.")
    if values.dtype == np.float32 and values.ndim < 2:
        values = values.astype(str)  # 5.05 rather than 5.050000190734863
    return xr.Variable(first.dims, values.astype(np.float64))


def _grid_mapping(dataset: xr.Dataset, name: str) -> dict[str, xr.Variable]:
    named = str(dataset.variables[name].attrs.get("grid_mapping", "")).split(":")[0].strip()
    found = [str(key) for key, variable in dataset.variables.items() if "grid_mapping_name" in variable.attrs]
    if named not in dataset.variables and len(found) != 1:
        return {}
    key = named if named in dataset.variables else found[0]
    attrs = {k: np.asarray(v).tolist() for k, v in dataset.variables[key].attrs.items() if k[0] != "_"}
    if "grid_mapping_name" not in attrs and attrs.keys() & {"crs_wkt", "spatial_ref"}:
        import pyproj

        try:
            attrs = pyproj.CRS.from_cf(attrs).to_cf()
        except pyproj.exceptions.CRSError:
            return {}
    return {key: xr.Variable((), np.int32(0), attrs)}


def _axis_of(dataset: xr.Dataset, dim: str) -> str | None:
    attrs = dataset[dim].attrs
    for axis, names in NATIVE.items():
        if attrs.get("axis") == axis or dim.lower() in names or attrs.get("standard_name") in names:
            return axis
    return None


def _native_axis(axis: xr.DataArray, name: str) -> xr.Variable:
    return xr.Variable(
        name, axis.values, {key: axis.attrs[key] for key in KEPT_ATTRIBUTES if key in axis.attrs}
    )


def _from_mapping(
    dataset: xr.Dataset, name: str, dims: list[str], mapping: dict[str, xr.Variable]
) -> tuple[xr.Variable, xr.Variable]:
    axes = {_axis_of(dataset, dim): dataset[dim] for dim in dims if dim in dataset.variables}
    if not mapping or not {"X", "Y"} <= axes.keys():
        raise InputError(
            f"'{name}' (dimensions {listed(dataset[name].dims)}) has neither latitudes and longitudes nor "
            "x and y axes with a grid mapping. Add `lat` and `lon` to the file."
        )
    import pyproj

    from sunwind.core.units import ratio

    x, y = axes["X"], axes["Y"]
    try:
        crs = pyproj.CRS.from_cf(next(iter(mapping.values())).attrs)
    except (pyproj.exceptions.CRSError, KeyError, ValueError) as error:
        raise InputError(
            f"the grid mapping is incomplete ({error}). Add `lat` and `lon` to the file."
        ) from None
    if crs.is_bound:
        crs = crs.source_crs or crs
    if crs.is_geographic and not crs.is_derived:
        return xr.Variable(y.dims, y.values.astype(float)), xr.Variable(x.dims, x.values.astype(float))
    scale = 1.0
    if crs.is_projected and (units := x.attrs.get("units")):
        metres = 1.0 if units == "m" else ratio(units, "m")
        if metres is None:
            raise InputError(
                f"the projected axes are in '{units}', not a length. Add `lat` and `lon` to the file."
            )
        scale = metres / crs.axis_info[0].unit_conversion_factor
    # The mapping's own datum: a shift to WGS 84 is far below a cell, and may need grids from the network.
    transformer = pyproj.Transformer.from_crs(crs, crs.source_crs or crs.geodetic_crs, always_xy=True)
    lon, lat = transformer.transform(*np.meshgrid(*(scale * axis.values.astype(float) for axis in (x, y))))
    lat, lon = (np.where(np.isfinite(values), values, np.nan) for values in (lat, lon))
    return xr.Variable((*y.dims, *x.dims), lat), xr.Variable((*y.dims, *x.dims), lon)


def _site_ids(dataset: xr.Dataset, lat: xr.Variable, lon: xr.Variable) -> np.ndarray:
    along = {str(name): variable for name, variable in dataset.variables.items() if variable.dims == lat.dims}
    declared = [name for name, variable in along.items() if variable.attrs.get("cf_role") == "timeseries_id"]
    for name in (*declared, *map(str, lat.dims), *ID_NAMES):
        if name in along:
            ids = as_text(along[name].values)
            if len(set(ids)) == len(ids):
                return ids
            if name in declared:
                names, counts = np.unique(ids, return_counts=True)
                raise InputError(f"the site ids {listed(names[counts > 1])} repeat. Give each site its own.")
    if lat.ndim:
        return as_text(np.arange(lat.size))
    return as_text(np.array([f"{float(lat):.4f}_{float(lon):.4f}"]))
