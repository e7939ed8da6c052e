import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from sunwind.core.geometry.bilinear import bilinear_stencil
from sunwind.core.geometry.nesting import find_nesting, nested_cuts
from sunwind.core.geometry.places import area_weights, regular_grid
from sunwind.store.tiles import tiles_of


@given(st.integers(1, 20), st.integers(1, 5), st.integers(0, 3))
def test_nested_cells_are_found_and_never_split(rows, columns, skipped):
    coarse = regular_grid(np.arange(40.5, 46), np.arange(170.5, 190))
    lat, lon = 40 + (np.arange(6 * rows) + 0.5) / rows, 170 + (np.arange(20 * columns) + 0.5) / columns
    fine = regular_grid(lat[skipped:].astype(np.float32), lon - 360)
    nesting = find_nesting(coarse, fine)
    assert nesting.ratio == (rows, columns)
    assert np.abs(coarse.lat[nesting.parent.ravel()] - fine.lat).max() < 0.5
    parents = [set(nesting.parent[tile].ravel()) for tile in tiles_of(nested_cuts(nesting, (16, 16)))]
    assert sum(map(len, parents)) == len(set().union(*parents))


@pytest.mark.parametrize(
    "lat", [np.arange(40, 46, 0.5), np.arange(40.2, 46, 0.4), np.arange(41, 46, 2), [43.2]]
)
def test_grids_that_do_not_nest(lat):
    assert find_nesting(regular_grid(np.arange(40.5, 46), [0.5, 1.5]), regular_grid(lat, [0.5, 1.5])) is None


def test_a_lone_coarse_cell_holds_the_fine_cells_round_it():
    assert find_nesting(regular_grid([50.5], [4.5]), regular_grid([50.25, 50.75], [4.25, 4.75])).ratio == (
        2,
        2,
    )


def test_bilinear_agrees_with_scipy_and_has_no_seam():
    random = np.random.default_rng(0)
    grid = regular_grid(np.arange(-85, 90, 10), np.arange(-175, 180, 10))
    field = random.normal(size=grid.shape)
    lat, lon = random.uniform(-85, 85, 500), random.uniform(0, 360, 500)
    stencil = bilinear_stencil(grid, lat, lon)
    twice = RegularGridInterpolator((grid.axis("lat"), np.arange(-175, 540, 10)), np.tile(field, 2))
    np.testing.assert_allclose(stencil.interpolate(field.ravel()[None, stencil.cells])[0], twice((lat, lon)))


def test_area_weights_cover_the_sphere():
    weights = area_weights(regular_grid(np.arange(-90, 91, 2.5), np.arange(0, 360, 2.5)))
    assert np.deg2rad(weights.sum()) == pytest.approx(4 * np.pi)
