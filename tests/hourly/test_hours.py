"""What made hours must hold, anywhere on Earth and on spoilt records. All data is synthetic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sunwind
from hourly_cases import days_of, measured, places_at, top_of_atmosphere
from sunwind import hourly
from sunwind.core.geometry.places import cartesian, regular_grid
from sunwind.core.hours import solar_dates
from sunwind.core.kelvin import FREEZING, PLAUSIBLE
from sunwind.numerics import sun
from sunwind.stages.hourly.kernels.noise import correlated_noise
from sunwind.store import provenance, tiles
from sunwind.store.reading import only_variable

HOME = places_at((52, 5), (52.5, 6), (51.5, 4))
WORLD = places_at((78, 15), (-33.9, 151.2), (28.6, 77.2), (1, -78), (-70, -179.9))


@pytest.fixture(scope="module")
def home():
    return measured(HOME, (2001, 2006))


@pytest.fixture(scope="module")
def world():
    return measured(WORLD, (2003, 2004), seed=1)


def made(days, reference=None, train=None, seed=0):
    return hourly.apply(hourly.fit(days, reference, train), days, seed).compute()


def ramps(hours, rows=slice(None)):
    return np.nanstd(np.diff(hours.values, axis=0)[rows])


def test_the_sun_is_pvlibs():
    dates = xr.DataArray(xr.date_range("2031-03-01", periods=120), dims="time")
    hours = np.flatnonzero(np.arange(24 * 120) // 24 % 17 == 0)
    expected = top_of_atmosphere(dates.values[0] + hours.astype("m8[h]"), WORLD.lat, WORLD.lon, samples=30)
    position = sun.ephemeris(solar_dates(dates), hours.astype(float))
    ours = np.transpose(
        [sun.top_of_atmosphere(position, *at) for at in zip(WORLD.lat, WORLD.lon, strict=True)]
    )
    np.testing.assert_allclose(ours, expected, rtol=0.002, atol=0.3)


@pytest.mark.parametrize("utc_offset", [0, 5.5, -9.75, 10])
@pytest.mark.parametrize("lender", ["none", "far", "own"])
def test_means_and_bounds_hold_everywhere(home, world, lender, utc_offset):
    days = days_of(world.assign_attrs(utc_offset=utc_offset))
    days = days.isel(time=slice(2, 400)).map(lambda array: array.assign_attrs(utc_offset=utc_offset))
    days["sfcWind"][50] = 0
    days["sfcWind"][52] = 0.05
    for name in days:
        days[name][100, 1] = np.nan
    hours = made(days, {"none": None, "far": home, "own": world}[lender])
    assert hours.attrs["utc_offset"] == utc_offset
    again = days_of(hours)
    for name, tolerance in (("rsds", 0.03), ("sfcWind", 1e-4), ("tas", 1e-3)):
        np.testing.assert_allclose(again[name], days[name], atol=tolerance)
    assert hours["sfcWind"].min() >= 0 and hours["rsds"].min() >= 0
    some = hours["rsds"][::29]
    top = top_of_atmosphere(some["time"], WORLD.lat, WORLD.lon, samples=12)
    assert not (some > 1.002 * top + 0.3).any()


def test_analogues_have_the_measured_ramps_and_no_step_at_midnight(home):
    truth = home.sel(time=slice("2005", None))
    hours = made(days_of(truth), home, (2001, 2004))
    for name in truth:
        assert ramps(hours[name]) == pytest.approx(ramps(truth[name]), rel=0.07)
        assert ramps(hours[name].sum("site")) == pytest.approx(ramps(truth[name].sum("site")), rel=0.07)
    for name in ("sfcWind", "tas"):
        midnight = slice(23, None, 24)
        assert ramps(hours[name], midnight) == pytest.approx(ramps(truth[name], midnight), rel=0.15)


@pytest.mark.parametrize("with_reference", [True, False])
def test_days_that_end_at_noon_have_no_step_in_radiation(with_reference):
    truth = measured(places_at((-18, 178), (-17, 179)), (2001, 2003))
    hours = made(
        days_of(truth.sel(time="2003")),
        truth if with_reference else None,
        (2001, 2002) if with_reference else None,
    )
    clearness = hours["rsds"] / np.maximum(top_of_atmosphere(hours["time"], [-18, -17], [178, 179]), 1)
    beside = np.mean([ramps(clearness, slice(hour, None, 24)) for hour in (22, 0)])
    assert ramps(clearness, slice(23, None, 24)) == pytest.approx(beside, rel=0.25)


def test_a_far_reference_lends_its_days_in_solar_time(home):
    days = days_of(measured(places_at((-40, -100)), (2001, 2001)))
    fit = hourly.fit(days, home)
    assert "km from the reference" in fit.attrs["warnings"]
    cycle = hourly.apply(fit, days)["tas"].groupby("time.hour").mean().values.ravel()
    assert abs(cycle.argmax() + 0.5 - (14 + 100 / 15)) <= 1


def test_stations_that_open_and_close_leave_no_gap(home):
    spoilt = home.copy(deep=True)
    for name in spoilt:
        spoilt[name][: 24 * 700, 0] = spoilt[name][24 * 500 :, 1] = spoilt[name][:, 2] = np.nan
        spoilt[name].values[np.random.default_rng(2).random(spoilt[name].shape) < 0.05] = np.nan
    truth = home.sel(time=slice("2005", None))
    hours = made(days_of(truth), spoilt, (2001, 2004))
    for name in truth:
        assert hours[name].notnull().all()
        assert ramps(hours[name]) == pytest.approx(ramps(truth[name]), rel=0.12)


@pytest.mark.parametrize("calendar", ["360_day", "noleap"])
def test_a_models_calendar_is_kept(home, calendar):
    days = days_of(home.sel(time="2004")).convert_calendar(calendar, align_on="year")
    hours = made(days, home)
    assert hours["time"].dt.calendar == calendar and hours.sizes["time"] == 24 * days.sizes["time"]
    np.testing.assert_allclose(days_of(hours)["rsds"], days["rsds"], atol=0.01)
    lit = (hours["rsds"].isel(site=0) > 0).groupby("time.month").mean() * 24
    assert lit.sel(month=6) >= 17 and lit.sel(month=12) <= 9


def test_members_get_their_own_hours_and_a_seed_repeats_them(home):
    days = days_of(home.sel(time="2001"))
    both = made(xr.concat([days, days], "member").assign_coords(member=[3, 7]))
    assert (both["sfcWind"].sel(member=3) != both["sfcWind"].sel(member=7)).mean() > 0.9
    alone = hourly.apply(hourly.fit(days), days, member=7)
    np.testing.assert_array_equal(alone["sfcWind"], both["sfcWind"].sel(member=7))


def test_a_wide_grid_has_no_seams_and_does_not_depend_on_its_tiles(home, monkeypatch):
    grid = regular_grid([52.0], np.arange(0, 20, 0.25))
    one = home[["sfcWind"]].isel(site=0, drop=True)
    days = days_of(one.sel(time=slice("2005", None))).expand_dims(lat=grid.axis("lat"), lon=grid.axis("lon"))
    reference = home.isel(site=[0]).sel(time=slice("2004")).assign_coords(lon=("site", [10.0]))
    hours = made(days, reference)["sfcWind"]
    steps = np.diff(hours.values[:, 0], axis=0)
    np.testing.assert_allclose(steps.std(axis=0), steps.std(), rtol=0.08)
    # The ends of the row draw other days, and neighbours that are in one time zone pass smoothly between them.
    assert np.corrcoef(steps[:, 12], steps[:, 68])[0, 1] < 0.6
    assert min(np.corrcoef(steps[:, n], steps[:, n + 1])[0, 1] for n in range(12, 68)) > 0.75
    monkeypatch.setattr(tiles, "TILE_CELLS", 16)
    np.testing.assert_array_equal(made(days, reference)["sfcWind"], hours)


def test_the_built_in_noise_has_its_stated_correlation():
    position = cartesian(np.array([50, 50.09, 50.54, 60]), np.zeros(4))
    noise = list(correlated_noise(np.random.default_rng(0), 100_000, position, 20))
    distance = np.linalg.norm(position - position[0], axis=1)
    np.testing.assert_allclose(np.cov(noise)[0], 1 / (1 + distance / 20), atol=0.04)


def test_each_variable_keeps_what_it_rests_on(home):
    days = days_of(home.sel(time="2001"))
    parts = [
        days[name].assign_coords(reference_years=("site", years + np.arange(3.0))).assign_attrs(cautions=name)
        for name, years in (("rsds", 2), ("sfcWind", 20))
    ]
    hours = made([parts[0], parts[1].isel(site=[2, 0, 1])])
    wind = only_variable(hours, "sfcWind")["sfcWind"]
    assert provenance.by_place(wind, "reference_years").tolist() == [20, 21, 22]
    assert provenance.cautions_of(wind) == ["sfcWind"]
    np.testing.assert_allclose(days_of(hours)["sfcWind"], days["sfcWind"], atol=1e-4)


def test_what_cannot_be_kept_or_lent_is_said(home):
    days = days_of(home.sel(time="2001"))
    days["rsds"][0] = 400
    fit = hourly.fit(days, home[["sfcWind"]].sel(time=slice("2001-03")))
    assert "no rsds or tas" in fit.attrs["warnings"]
    said = hourly.apply(fit, days).attrs["warnings"]
    assert "3 daily means of rsds exceed" in said and "seasons take their hours from others" in said


def test_python_warns_of_what_a_study_warns_of(home):
    days = days_of(home.sel(time="2001"))
    assert "not calibrated" in hourly.fit(days).attrs["warnings"]
    fit = hourly.fit(days, home)
    assert "warnings" not in fit.attrs | hourly.apply(fit, days).attrs
    # The reference has as many places, but all three lie nearest to one of them.
    said = hourly.apply(fit, days.assign_coords(lon=days["lon"] + 20)).attrs["warnings"]
    assert "3 places take their hours from 1" in said and "3 of 3 places lie over 500 km" in said
    assert "not scored" in hourly.validate(days, home.sel(time="2001-01")).attrs["warnings"]


def test_a_stuck_sensor_lends_nothing(home):
    spoilt = home.copy(deep=True)
    for name in spoilt:
        spoilt[name][24 * 400 :, 0] = 0
    truth = home.sel(time="2006")
    hours = made(days_of(truth), spoilt)
    for name in truth:
        assert ramps(hours[name][:, 0]) == pytest.approx(ramps(truth[name][:, 0]), rel=0.15)


@pytest.mark.parametrize("celsius", [55, -88])
def test_an_extreme_day_has_no_hour_that_later_stages_refuse(home, celsius):
    days = xr.full_like(days_of(home.sel(time="2001"))["tas"], celsius)
    hours = made(days, home)
    assert PLAUSIBLE[0] < hours["tas"].min() + FREEZING and hours["tas"].max() + FREEZING < PLAUSIBLE[1]
    assert hours["tas"].std() > 1
    np.testing.assert_allclose(days_of(hours)["tas"], celsius, atol=1e-3)


def test_the_built_in_model_gives_a_low_sun_no_impossible_beam(home):
    hours = made(days_of(home.sel(time="2001"))["rsds"])["rsds"].values
    top = top_of_atmosphere(home["time"].sel(time="2001"), HOME.lat, HOME.lon)
    low = (top > 60) & (top < 150)
    assert np.quantile(hours[low] / top[low], 0.9) < 0.55


def test_a_reference_with_scattered_gaps_and_blank_nights_is_scored_on_its_local_days():
    hours = measured(places_at((40, -105), (41, -104)), (2001, 2003), utc_offset=-7)
    days = days_of(hours)
    hours["rsds"].values[hours["rsds"].values == 0] = np.nan
    for name in hours:
        hours[name].values[np.random.default_rng(0).random(hours[name].shape) < 0.15] = np.nan
    scores = hourly.validate(days, hours)["scores"].sel(series="analogues")
    np.testing.assert_allclose(scores.sel(score="site_ramps"), 1, atol=0.15)
    # Days in UTC would end there in the afternoon sun.
    assert scores.sel(score="midnight_step").isnull().values.tolist() == [True, False, False]


def test_bad_input_is_refused(home):
    days = days_of(home.sel(time="2001"))
    wrong = {
        "not known to hold hourly means": lambda: hourly.fit(days, days),
        "covers 2001-2006": lambda: hourly.fit(days, home, (1990, 1995)),
        "there is none": lambda: hourly.fit(days, train=(2001, 2002)),
        "holds rsds twice": lambda: hourly.fit([days, days["rsds"]]),
        "no temperature of the air": lambda: made(days["tas"].assign_attrs(units="K")),
        "calendars": lambda: made([days["rsds"], days["tas"].convert_calendar("360_day", align_on="year")]),
        "whole days of tas": lambda: made(days["tas"], home["tas"][:100]),
    }
    for cause, call in wrong.items():
        with pytest.raises(sunwind.InputError, match=cause):
            call()


def test_validation_holds_days_out(home):
    for reference, held_out in ((home, "2005-2006"), (home.sel(time="2001"), "ten days in every thirty")):
        result = hourly.validate(home, reference)
        scores = result["scores"].sel(series="analogues").to_pandas()
        assert result.attrs["held_out"] == held_out
        pd.testing.assert_series_equal(scores["site_ramps"], 0 * scores["site_ramps"] + 1, atol=0.12)
        week = result["week"].sel(quantity="sfcWind")
        assert not np.allclose(week.sel(series="analogues"), week.sel(series="measured"), atol=0.1)


@pytest.mark.slow
def test_knmi_meets_the_targets(real_data):
    file = real_data / "netherlands/hourly/knmi_hourly_24_stations_2011_2024.nc"
    hours = sunwind.load(file, ["rsds", "sfcWind"], stamps="end", step="hour", height=10)
    scores = hourly.validate(hours, hours, (2011, 2019))["scores"]
    np.testing.assert_allclose(
        scores.sel(series="analogues", score=["site_ramps", "fleet_ramps"]), 1, atol=0.1
    )
    np.testing.assert_allclose(
        scores.sel(series="built-in", score=["site_ramps", "fleet_ramps"]), 1, atol=0.25
    )
    assert scores.sel(series="analogues", quantity="rsds", score="ks") < 0.02
    assert scores.sel(series="analogues", quantity="sfcWind", score="midnight_step") == pytest.approx(
        1, abs=0.25
    )
