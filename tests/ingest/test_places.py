import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.core.keys import Region
from sunwind.inputs.ingest.layout import lay_out
from sunwind.store.reading import open_series
from sunwind.store.writing import write_store


@pytest.mark.parametrize(
    ("box", "expected"),
    [
        (None, range(-180, 180, 10)),
        ([0, 360], range(-180, 180, 10)),
        ([-20, 10], [-20, -10, 0, 10]),
        ([340, 10], [-20, -10, 0, 10]),
        ([170, -170], [170, 180, 190]),
        ([170, 190], [170, 180, 190]),
    ],
)
def test_longitudes_have_no_seam(grid, read, box, expected):
    data = grid(lat=(90, 0, -90), lon=range(0, 361, 10))
    data[..., -1] = data[..., 0].values
    result = read(data, region=box and {"lat": [-90, 90], "lon": box}).sfcWind
    assert_array_equal(result.lon, expected)
    assert_array_equal(result, data.sortby("lat").sel(lon=np.array(expected) % 360))


@given(st.integers(-36, 0), st.integers(-36, 35), st.integers(0, 33), st.booleans())
def test_a_region_is_one_rising_stretch_in_any_convention(origin, west, width, falling):
    lon = 10.0 * (origin + np.arange(36))[:: -1 if falling else 1]
    region = Region(lat=(0, 0), lon=(10 * west % 360, 10 * (west + width) % 360 - 360 * falling))
    layout = lay_out({"a": places_of(xr.Dataset(coords={"lat": [0.0], "lon": lon}))}, region)
    assert_array_equal(layout.places.lon % 360, 10 * (west + np.arange(width + 1)) % 360)
    assert (np.diff(layout.places.lon) == 10).all()
    assert_array_equal(lon[layout.links["a"][1].source] % 360, layout.places.lon % 360)


def test_a_region_outside_names_what_there_is(grid, read):
    with pytest.raises(InputError, match="lat 50 to 52"):
        read(grid(), region={"lat": [0, 10], "lon": [0, 10]})


def test_a_projection_in_km_with_x_first(grid, read):
    data = grid(lat=(0, 100, 200), lon=(0, 100)).rename(lat="y", lon="x").assign_attrs(grid_mapping="crs")
    data.x.attrs = data.y.attrs = {"units": "km"}
    mapping = {
        "grid_mapping_name": "azimuthal_equidistant",
        "latitude_of_projection_origin": 50.0,
        "longitude_of_projection_origin": 10.0,
        "earth_radius": 6371000.0,
    }
    file = data.transpose("x", "time", "y").to_dataset().assign(crs=((), 0, mapping))
    result = read(file, region={"lat": [50.5, 60], "lon": [0, 20]})
    assert_allclose(result.lat[:, 0], 50 + np.rad2deg(np.array([100, 200]) / 6371))
    assert_array_equal(result.sfcWind, data[:, 1:])
    assert result.crs.attrs == mapping


@pytest.fixture
def stations(grid):
    values = grid().isel(lon=0, drop=True)
    return xr.Dataset(
        {"wind": (("station", "time"), values.values.T, {"units": "m/s"})},
        coords={
            "time": values.time,
            "code": ("station", np.array([b"0260", b"B", b"C"]), {"cf_role": "timeseries_id"}),
            "latitude": ("station", [52.0, 51, 40]),
            "longitude": ("station", [5.0, 359, 3]),
        },
        attrs={"featureType": "timeSeries"},
    )


@pytest.mark.parametrize("form", ["orthogonal", "a file each", "contiguous", "indexed"])
def test_cf_time_series(stations, read, tmp_path, form):
    times, wind = stations.time.values, stations.wind
    bare = stations.drop_dims("time")
    files = {
        "orthogonal": [stations],
        "a file each": [stations.isel(station=n) for n in range(3)],
        "contiguous": [
            bare.assign(
                wind=("obs", wind.values.ravel(), wind.attrs),
                time=("obs", np.tile(times, 3)),
                rows=("station", [40] * 3, {"sample_dimension": "obs"}),
            )
        ],
        "indexed": [
            bare.assign(
                wind=("obs", wind.values.T.ravel(), wind.attrs),
                time=("obs", np.repeat(times, 3)),
                owner=("obs", np.tile([0, 1, 2], 40), {"instance_dimension": "station"}),
            )
        ],
    }[form]
    write_store(read(*files, region={"lat": [50, 60], "lon": [-10, 10]}), tmp_path / "out.zarr")
    result = open_series(tmp_path / "out.zarr")
    assert (result.site.values.tolist(), result.lon.values.tolist()) == (["0260", "B"], [5, -1])
    assert_array_equal(result, wind[:2].T)


def test_a_site_cannot_be_in_two_places(stations, read):
    with pytest.raises(InputError, match="site '0260' lies at"):
        read(stations, stations.assign_coords(latitude=stations.latitude + 1))
