"""Awkward sources and likely slips: a right number or a message."""

import numpy as np
import pytest

import sunwind
from regrid_cases import gaussian, januaries, regridded, scattered
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.stages.regrid.applying import apply
from sunwind.stages.regrid.fitting import fit
from sunwind.stages.regrid.metrics import summarise
from sunwind.stages.regrid.section import regrid_section
from sunwind.stages.regrid.targets import grid_by_resolution
from sunwind.stages.regrid.validation import validate
from sunwind.store.notes import warnings_of

TIME, STATIONS, TARGETS = januaries(2), scattered(12), scattered(3, seed=1)
GRID = regular_grid([50, 51], [5, 6])


@pytest.fixture
def source():
    return gaussian(TIME, STATIONS)[0]


@pytest.mark.parametrize(
    ("lon", "expected"),
    [
        ([178, -179, -178], [178.5, 179.5, 180.5, 181.5]),
        ([358, 1, 2], [-1.5, -0.5, 0.5, 1.5]),
        ([5.2], [5.5]),
        (np.arange(0, 360, 5), np.arange(-179.5, 180)),
    ],
)
def test_a_grid_by_resolution_spans_the_sites_the_short_way(lon, expected):
    places = sites([str(each) for each in lon], np.full(len(lon), 10.2), lon)
    np.testing.assert_allclose(grid_by_resolution(places, 1).axis("lon"), expected)


def test_stations_that_start_after_train_are_used_or_named(source):
    source[:31, :5] = np.nan
    np.testing.assert_array_equal(regridded(source, STATIONS, "nearest", train=(1991, 1991))["tas"], source)
    assert "5 of the source's places" in warnings_of(fit(source, train=(1991, 1991)))[0]
    assert not warnings_of(fit(source))


def test_negative_values_are_not_cut_off_by_a_transform_fitted_without_them(source):
    positive = source - source.min()
    with pytest.raises(InputError, match="transform: false"):
        apply(fit(positive), positive - 5, TARGETS)
    assert apply(fit(positive, transform=False), positive - 15, TARGETS)["tas"].min() < 0


def test_one_day_cannot_give_a_daily_error(source):
    assert "one day only in month(s) 1," in warnings_of(fit(source[:1]))[0]


@pytest.mark.parametrize("method", ["bilinear", "conservative"])
def test_descending_latitudes_do_not_give_an_empty_result(method):
    with pytest.raises(InputError, match="ascend"):
        regridded(gaussian(TIME, GRID)[0][:, ::-1], GRID, method)


def test_a_method_without_a_score_is_named():
    assert "bilinear could not be scored" in warnings_of(validate(gaussian(TIME, GRID)[0], "bilinear"))[0]


def test_slips_in_the_arguments(source):
    with pytest.raises(InputError, match="not one of the covariances"):
        sunwind.regrid.fit(source, covariance="exp")
    with pytest.raises(InputError, match="no name"):
        sunwind.regrid.fit(source.rename(None))
    with pytest.raises(InputError, match="only kriging makes draws"):
        regridded(source, TARGETS, "nearest", members=2)


def test_the_report_says_so_when_no_target_is_in_reach(source):
    state, scores = fit(source), validate(source)
    result = apply(state, source, sites(["far"], [0], [0]))
    metrics, means = summarise(state, scores, source, result, {})
    section = regrid_section("far", "", metrics, means, state, scores, source, result)
    assert section.findings[1:] == ["No target got a value."]


def test_a_future_in_other_units_is_refused(source):
    state = fit(source.assign_attrs(units="K"))
    with pytest.raises(InputError, match="the fit is in 'K', but the data in 'degC'"):
        apply(state, source.assign_attrs(units="degC"), TARGETS)
