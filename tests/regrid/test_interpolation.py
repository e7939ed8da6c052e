import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from regrid_cases import januaries, regridded, scattered
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import area_weights, native_grid, regular_grid, sites
from sunwind.stages.regrid.targets import grid_by_resolution
from sunwind.synthetic.weather import labelled

TIME = januaries(1)[:2]
GRID = regular_grid(np.arange(48.25, 56, 0.5), np.arange(2.25, 12, 0.5))


ROWS, COLUMNS = np.mgrid[-12:13, -12:13] * 0.35
TILTED = native_grid(52 + 0.9 * ROWS + 0.3 * COLUMNS, 7 + 1.4 * COLUMNS - 0.4 * ROWS)


def plane(places):
    return labelled(np.outer([1, 2], places.lat + 0.5 * places.lon), "tas", TIME, places)


def noise(places, seed=0):
    return labelled(np.random.default_rng(seed).random((2, places.size)), "tas", TIME, places)


@pytest.mark.parametrize(
    "source", [GRID, TILTED, scattered(900, 5, (48, 56), (2, 12))], ids=["grid", "native", "sites"]
)
def test_bilinear_gives_back_a_plane_and_nearest_the_nearest(source):
    target = scattered(50, lat=(50.5, 53.5), lon=(5, 9))
    np.testing.assert_allclose(regridded(plane(source), target, "bilinear")["tas"], plane(target), atol=0.01)
    nudged = sites(list("abc"), source.lat[[5, 100, 200]] + 0.002, source.lon[[5, 100, 200]])
    expected = noise(source).values.reshape(2, -1)[:, [5, 100, 200]]
    np.testing.assert_array_equal(regridded(noise(source), nudged, "nearest")["tas"], expected)


@pytest.mark.parametrize("method", ["nearest", "bilinear", "conservative"])
@pytest.mark.parametrize("source", [GRID, TILTED], ids=["grid", "native"])
def test_far_targets_are_missing_and_sea_does_not_dilute(method, source):
    data = xr.ones_like(plane(source))
    data[:, 8, 8] = np.nan
    result = regridded(data, regular_grid(np.arange(30.3, 53, 0.9), np.arange(5.1, 9, 0.7)), method)["tas"]
    assert result.sel(lat=slice(0, 40)).isnull().all()
    np.testing.assert_allclose(result.sel(lat=slice(50, 60)), 1, rtol=1e-6)


@settings(max_examples=10)
@given(st.sampled_from([4.5, 7.5, 10, 30]), st.sampled_from([0, -180, 13.7]), st.integers(0, 99))
def test_conservative_keeps_the_global_integral(resolution, west, seed):
    source = regular_grid(np.arange(-90, 91, 6), west + np.arange(0, 360, 9))
    target = grid_by_resolution(source, resolution)
    data = noise(source, seed)
    result = regridded(data, target, "conservative")["tas"].values.reshape(2, -1)
    np.testing.assert_allclose(
        result @ area_weights(target), data.values.reshape(2, -1) @ area_weights(source), rtol=1e-6
    )


def test_polygons_agree_with_the_regular_formula():
    data, target = noise(GRID), regular_grid(np.arange(49.3, 55, 0.8), np.arange(3.1, 11, 1.3))
    as_native = labelled(
        data.values, "tas", TIME, native_grid(GRID.lat.reshape(GRID.shape), GRID.lon.reshape(GRID.shape))
    )
    np.testing.assert_allclose(
        *(regridded(x, target, "conservative")["tas"] for x in (as_native, data)), atol=0.005
    )


def test_conservative_with_sites():
    stations = labelled(
        np.array([[1, 3, 8]] * 2), "tas", TIME, sites(list("abc"), [50.2, 50.7, 51.5], [4.4, 4.9, 5.5])
    )
    result = regridded(stations, regular_grid([50.5, 51.5], [4.5, 5.5]), "conservative")["tas"][0]
    np.testing.assert_array_equal(result, [[2, np.nan], [np.nan, 8]])
    with pytest.raises(InputError, match="sites have no area"):
        regridded(noise(GRID), scattered(3), "conservative")


def test_a_grid_by_resolution():
    assert grid_by_resolution(GRID, 2).axis("lat").tolist() == [49, 51, 53, 55]
    assert grid_by_resolution(GRID, 5, ((0, 10), (170, -170))).axis("lon").tolist() == [
        172.5,
        177.5,
        182.5,
        187.5,
    ]
    with pytest.raises(InputError, match="Raise it"):
        grid_by_resolution(GRID, 1e-4)
