"""Members, hours, kriged fields and new methods go through a regridding."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from regrid_cases import by_the_hour, gaussian, januaries, scattered, with_members
from sunwind import InputError, regrid
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.stages.contract import MAIN, Size
from sunwind.stages.regrid import applying, fitting, validation
from sunwind.stages.regrid.interpolation import Links
from sunwind.stages.regrid.methods import METHODS
from sunwind.stages.regrid.metrics import summarise
from sunwind.stages.regrid.section import regrid_section
from sunwind.stages.regrid.spec import Regrid
from sunwind.store.notes import warnings_of

TIME = januaries(2)
STATIONS = scattered(15)
TARGETS = scattered(40, seed=1, lat=(50.5, 53.5), lon=(4.5, 9.5))
GRID = regular_grid(np.arange(50, 54.1, 0.4), np.arange(4, 10.1, 0.5))


def moved(data, target, method="kriging", **keywords):
    return regrid.apply(regrid.fit(data, method), data, target, **keywords).compute()


@pytest.fixture(scope="module")
def source():
    return gaussian(TIME, STATIONS)[0]


@pytest.fixture(scope="module")
def kriged(source):
    return moved(source, GRID, members=2)


@pytest.mark.parametrize("method", ["kriging", "bilinear"])
def test_each_member_is_regridded_with_the_first_ones_fit(source, method):
    other = gaussian(TIME, STATIONS, seed=1)[0]
    runs = with_members(source, other)
    state = regrid.fit(runs, method)
    assert "rest on the first, r1" in warnings_of(state)[0]
    result = regrid.apply(state, runs, TARGETS)
    alone = regrid.apply(regrid.fit(source, method), other, TARGETS)
    xr.testing.assert_equal(result.sel(member="r2", drop=True), alone)


def test_members_leave_no_room_for_draws(source):
    with pytest.raises(InputError, match="members of its own"):
        moved(with_members(source, source), TARGETS, members=2)


def test_hours_are_taken_as_the_days_of_their_offset(source):
    january = source[:31]
    hourly = by_the_hour(january, -7)
    result = moved(hourly, TARGETS, "bilinear")
    xr.testing.assert_allclose(result, moved(january, TARGETS, "bilinear"), atol=1e-5)
    assert result.attrs["utc_offset"] == result["tas"].attrs["utc_offset"] == -7
    assert regrid.validate(hourly, "nearest")["days"].max() == 31


def test_a_part_of_a_larger_grid_serves(kriged):
    field = kriged["tas"].assign_coords(reference_years=kriged["lat"] + kriged["lon"])
    part = field[:, 2:, 3:]
    state = regrid.fit(part, "bilinear")
    xr.testing.assert_identical(regrid.apply(state, field, TARGETS), regrid.apply(state, part, TARGETS))


@pytest.mark.parametrize("method", METHODS)
def test_a_kriged_field_keeps_its_error_on_its_own_places(kriged, method):
    again = moved(kriged, GRID, method)
    xr.testing.assert_allclose(again, kriged.drop_dims("member"), atol=1e-4)
    assert not warnings_of(again)


def test_the_first_error_is_interpolated_and_reported(kriged):
    state = regrid.fit(kriged, "bilinear")
    result = regrid.apply(state, kriged, TARGETS).compute()
    expected = kriged["tas_sd"].interp(lat=result["lat"], lon=result["lon"])
    np.testing.assert_allclose(result["tas_sd"], expected, rtol=1e-5)
    scores = regrid.validate(kriged, "bilinear")
    metrics, means = summarise(state, scores, kriged["tas"], result, {})
    assert metrics["mean_sd"] == pytest.approx(float(expected.mean()), rel=0.01)
    section = regrid_section("again", "", metrics, means, state, scores, kriged["tas"], result)
    assert "standard deviation" in section.findings[-1] and "cover" not in section.findings[-1]


def test_intervals_cover_the_truth_after_two_krigings():
    stations, truth = gaussian(januaries(4), scattered(40), TARGETS, mean_sd=0)
    first = moved(stations, GRID)

    def coverage(result):
        return float((abs(result["tas"] - truth) < 1.96 * result["tas_sd"]).mean())

    assert 0.92 < coverage(moved(first, TARGETS)) < 0.98
    assert coverage(moved(first["tas"], TARGETS)) < 0.7


def test_draws_of_a_second_kriging_say_what_they_lack(kriged):
    assert "lost from the draws" in warnings_of(moved(kriged, TARGETS, members=2))[0]


def test_check_resolves_each_form_of_target(tmp_path):
    def size(target, **keys):
        sizes = {"model": Size(regular_grid([50.5, 51.5], [4.5, 5.5]), 31), "masts": Size(STATIONS, 5)}
        return Regrid(source="model", target=target, **keys).size(sizes.get, MAIN)

    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("id,lat,lon\nx,51,5\ny,51.2,5\n")
    assert size("masts")[:2] == (STATIONS, 31)
    assert size({"resolution": 0.5}).cells == 16
    assert size({"sites": str(tmp_path / "a.*")}).cells == 2
    with pytest.raises(InputError, match="matches 2 files"):
        size({"sites": str(tmp_path / "*.csv")})
    with pytest.raises(InputError, match="sites have no area"):
        size("masts", method="conservative")


def test_a_method_is_one_module_and_one_line(source, monkeypatch):
    def weigher(sources, target):
        def links(cells):
            to, cell = np.indices((len(cells), sources.places.size)).reshape(2, -1)
            return Links(to, cell, np.ones(len(to)))

        return links

    monkeypatch.setitem(sys.modules, "regional_mean", SimpleNamespace(BY_AREA=False, weigher=weigher))
    monkeypatch.setitem(METHODS, "regional", "regional_mean")
    result = applying.apply(fitting.fit(source, "regional"), source, sites(["x"], [52], [7]))
    np.testing.assert_allclose(result["tas"][:, 0], source.mean("site"), rtol=1e-5)
    assert list(validation.pooled_scores(validation.validate(source, "regional"))) == ["regional", "nearest"]


def test_values_where_the_fit_had_none_are_warned_of(source):
    lacking = source.where(source["site"] != source["site"][0])
    state = regrid.fit(lacking, "nearest")
    assert not any("not used" in text for text in warnings_of(regrid.apply(state, lacking, TARGETS)))
    assert "1 of the data's places" in regrid.apply(state, source, TARGETS).attrs["warnings"]
