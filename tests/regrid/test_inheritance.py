"""What a source rests on reaches the targets, and Python warns as a study does."""

import numpy as np
import pytest

import sunwind
from regrid_cases import gaussian, januaries, regridded, scattered
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.stages.regrid.applying import apply
from sunwind.stages.regrid.fitting import fit
from sunwind.stages.regrid.metrics import summarise
from sunwind.stages.regrid.validation import validate
from sunwind.store import provenance
from sunwind.store.notes import warnings_of
from sunwind.store.reading import open_series
from sunwind.store.writing import write_store
from sunwind.synthetic.weather import daily_axis

GRID = regular_grid(np.arange(50, 54.0), np.arange(4, 10.0))


def stamped():
    """A wind that rests on 2 years in the west, and on 20 in the east."""
    (source,) = gaussian(januaries(2), GRID, variable="sfcWind", level=20)
    years = np.where(GRID.lon < 7, 2.0, 20.0).reshape(GRID.shape)
    by_place = {"reference_years": years, "model_years": 0 * years + 30, "predictive_sd": 1 / years}
    source = source.assign_coords(
        {name: (GRID.dims, values) for name, values in by_place.items()} | {"height": 80.0}
    )
    return source.assign_attrs(weather_correlation=0.8, cautions="Mind the mast.")


@pytest.mark.parametrize("method", ["kriging", "nearest", "bilinear", "conservative"])
def test_provenance_reaches_the_targets_and_their_store(method, tmp_path):
    source = stamped()
    target = regular_grid([51, 52], [4, 6.5, 9])
    state = sunwind.regrid.fit(source, method)
    result = apply(state, source[:, ::-1, ::-1], target)
    write_store(result, tmp_path / "data.zarr")
    found = open_series(tmp_path / "data.zarr")
    west, between, east = found["reference_years"].values[0]
    assert (west, east) == pytest.approx((2, 20))
    assert method == "nearest" or 2 < between < 6  # the short record weighs more
    np.testing.assert_allclose(found["model_years"], 30)
    np.testing.assert_allclose(found["predictive_sd"], 1 / found["reference_years"])
    assert found["height"] == 80 and provenance.weather_correlation(found) == 0.8
    assert provenance.cautions_of(found) == ["Mind the mast."]


def test_a_plain_source_gets_no_provenance():
    result = regridded(gaussian(januaries(1), GRID)[0], scattered(3), "nearest")
    assert set(result.coords) == {"time", "site", "lat", "lon"} and "cautions" not in result["tas"].attrs


def test_targets_outside_the_cells_are_counted_once():
    source = stamped()
    state = fit(source, "bilinear")
    result = apply(state, source, sites(["in", "out", "far"], [51, 54.2, 20], [5, 5, 5]))
    assert "1 of the 3 targets are outside" in warnings_of(result)[0]
    metrics, _ = summarise(state, validate(source, "bilinear"), source, result, {})
    assert metrics["warnings"] == warnings_of(result) and metrics["cautions"] == ["Mind the mast."]
    assert result["reference_years"].isnull().values.tolist() == [False, True, True]


def test_intervals_that_are_too_narrow_are_announced(caplog):
    (source,) = gaussian(januaries(2), regular_grid(np.arange(50, 54, 0.5), np.arange(4, 8, 0.5)))
    source[:, 1::2] += 20 * np.random.default_rng(0).normal(size=source[:, 1::2].shape)
    assert "intervals cover only" in warnings_of(sunwind.regrid.validate(source))[0]
    assert len(caplog.messages) == 1


def test_what_train_leaves_out_is_counted():
    time = daily_axis(1991, 1992)
    (source,) = gaussian(time[time.dt.month < 3], scattered(8))
    source[:31, 0] = np.nan
    dropped, narrowed = warnings_of(fit(source, train=(1980, 1991)))
    assert "31 value(s)" in dropped and "narrowed to 1991-1991" in narrowed
