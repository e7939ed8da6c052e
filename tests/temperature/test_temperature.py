"""What a correction of temperature must hold, against a known truth. All data is synthetic but for Brandenburg's."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import sunwind
from sunwind import temperature
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.store import tiles
from sunwind.synthetic.temperature import air_temperature
from sunwind.synthetic.weather import Weather, daily_axis

PLACES = sites(["north", "south", "pole"], np.array([52.0, -34.0, 78.0]), np.array([5.0, -70.0, 15.0]))
UNITS = {"K": (1, 0), "degC": (1, -273.15), "degF": (1.8, -459.67)}


def observed(years=(1981, 2010), places=PLACES, seed=1):
    return air_temperature(Weather(seed), daily_axis(*years, "standard"), places)


def modelled(years=(1981, 2010), places=PLACES, seed=2, calendar="standard"):
    """Too cold, with too large an annual cycle, and far too changeable."""
    return air_temperature(Weather(seed), daily_axis(*years, calendar), places, 280, 12, 6)


def changed(data, values, **attributes):
    return data.copy(data=np.asarray(values)).assign_attrs(attributes)


def in_units(data, units):
    factor, offset = UNITS[units]
    return changed(data, factor * data + offset, units=units)


def corrected(fit, data, baseline=None):
    return temperature.apply(fit, data, baseline)["tas"].compute()


def by_season(data):
    return data.astype(float).groupby("time.season").mean()


@pytest.fixture(scope="module")
def reference():
    return observed()


@pytest.fixture(scope="module")
def model():
    return modelled()


@pytest.fixture(scope="module")
def fit(reference, model):
    return temperature.fit(reference, model).compute()


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_other_years_get_the_references_distribution_in_every_season(reference, calendar):
    fit = temperature.fit(reference, modelled(calendar=calendar))
    run = modelled(seed=3, calendar=calendar)
    result = corrected(fit, run)
    assert "warnings" not in fit.attrs and result["time"].equals(run["time"])
    for season, truth in observed(seed=4).groupby("time.season"):
        ours, raw = (data[data["time"].dt.season == season] for data in (result, run))
        assert stats.ks_2samp(ours, truth).statistic.max() < 0.1 < stats.ks_2samp(raw, truth).statistic.min()
        np.testing.assert_allclose(ours.std("time"), truth.std("time"), rtol=0.12)


@pytest.mark.parametrize(("ours", "theirs"), [("degC", "degF"), ("degF", "K"), ("K", "degC")])
def test_units_change_nothing_and_the_result_has_the_references(reference, model, fit, ours, theirs):
    own = temperature.fit(in_units(reference, theirs), in_units(model, ours))
    future = changed(model, model + 4)
    result = corrected(own, in_units(future, theirs), in_units(model, ours))
    assert result.attrs["units"] == theirs
    np.testing.assert_allclose(result, in_units(corrected(fit, future, model), theirs), atol=0.01)


@settings(max_examples=8)
@given(st.floats(-8, 12), st.floats(-4, 4))
def test_any_change_is_kept_in_every_season(model, fit, mean, amplitude):
    run = model[: 365 * 12]
    future = changed(run, run + mean + amplitude * np.cos(2 * np.pi * run["time"].dt.dayofyear / 365))
    ours = by_season(corrected(fit, future, model)) - by_season(corrected(fit, model))
    np.testing.assert_allclose(ours, by_season(future) - by_season(model), atol=0.03)


def test_a_transient_run_keeps_its_warming_through_time(model, fit):
    run = modelled((2011, 2100), seed=5)
    winter = 1 + 0.4 * np.cos(2 * np.pi * run["time"].dt.dayofyear / 365)
    run = changed(run, run + 7 * winter * ((run["time"].dt.year - 2011) / 90) ** 2)
    usual = by_season(corrected(fit, model) - model)
    kept, plain = (corrected(fit, run, baseline) - run for baseline in (model, None))
    for first in (2011, 2041, 2071):
        years = slice(str(first), str(first + 29))
        np.testing.assert_allclose(by_season(kept.sel(time=years)), usual, atol=0.1)
    assert (by_season(plain.sel(time=years)) - usual).max() < -1


def test_a_warmer_day_stays_warmer_beyond_all_that_was_fitted(model, fit):
    ladder = [corrected(fit, changed(model[:365], 0 * model[:365] + level)) for level in range(230, 320, 5)]
    assert (np.diff(ladder, axis=0) > 0).all()
    np.testing.assert_allclose(ladder[1] - ladder[0], 5, atol=0.01)


def test_years_that_the_reference_lacks_are_not_taken_for_bias(reference):
    warming = changed(reference, reference + 0.2 * (reference["time"].dt.year - 1981))
    late = warming.where(warming["time"].dt.year > 1995)
    late.values[np.random.default_rng(0).random(late.shape) < 0.1] = np.nan
    result = corrected(temperature.fit(late, changed(warming, warming - 2)), changed(warming, warming - 2))
    np.testing.assert_allclose(by_season(result), by_season(warming), atol=0.15)


def test_a_season_without_reference_stays_missing_and_is_counted(reference, model):
    fit = temperature.fit(reference.where(reference["time"].dt.season != "DJF"), model)
    result = temperature.apply(fit, model)
    month = model["time"].dt.month
    assert result["tas"][month == 1].isnull().all() and result["tas"][month == 7].notnull().all()
    assert f"{int(result['tas'].isnull().sum()):,}" in result.attrs["warnings"]


def test_each_member_is_corrected_alone(model, fit):
    runs = [changed(model, model + warming) for warming in (1, 5)]
    both = corrected(fit, xr.concat(runs, "member").assign_coords(member=[3, 7]), model)
    np.testing.assert_array_equal(both.sel(member=7), corrected(fit, runs[1], model))


def test_a_grid_depends_neither_on_its_tiles_nor_on_its_order(monkeypatch):
    grid = regular_grid(np.arange(-3.0, 3), np.arange(-2.0, 2))
    reference = observed((2001, 2010), grid)
    reference[:, 0, 0] = np.nan
    model = modelled((2001, 2010), grid)
    whole = corrected(temperature.fit(reference, model), model, model)
    assert whole[:, 0, 0].isnull().all() and whole[:, 1:].notnull().all()
    monkeypatch.setattr(tiles, "TILE_CELLS", 6)
    monkeypatch.setattr(tiles, "TILE_EDGE", 3)
    upside_down = reference.isel(lat=slice(None, None, -1)).transpose("lon", "lat", "time")
    np.testing.assert_allclose(corrected(temperature.fit(upside_down, model), model, model), whole, atol=1e-3)


def test_the_raw_scores_are_scipys_and_the_corrected_ones_are_held_out(reference, model):
    scores = temperature.validate(reference, model)
    group = 2 * model["time"].dt.month.values + model["time"].dt.year.values % 2
    pairs = [(model.values[group == n], reference.values[group == n]) for n in np.unique(group)]
    raw = scores.sel(correction="raw")
    distances = [stats.ks_2samp(*pair).statistic for pair in pairs]
    errors = [abs(ours.mean(axis=0) - theirs.mean(axis=0)) for ours, theirs in pairs]
    np.testing.assert_allclose(raw["ks"], np.mean(distances, axis=0), atol=1e-3)
    np.testing.assert_allclose(raw["mean_error"], np.mean(errors, axis=0), atol=1e-3)
    assert (scores["ks"].sel(correction="empirical") < raw["ks"] / 2).all()
    # A reference that is 2 K warmer in odd years misleads each fit by as much.
    uneven = changed(model, model + 2 * (model["time"].dt.year % 2))
    error = temperature.validate(uneven, model)["mean_error"].sel(correction="empirical")
    np.testing.assert_allclose(error, 2, atol=0.15)


def test_the_safety_net_catches_harm_and_wrong_units(reference, model):
    uneven = changed(reference, reference + 4 * (reference["time"].dt.year % 2) - 2)
    assert "worse than the raw model" in temperature.validate(reference, uneven).attrs["cautions"]
    mistaken = in_units(reference, "degC").assign_attrs(units="degF")
    assert "`units` of one are wrong" in temperature.fit(mistaken, model).attrs["cautions"]


def test_a_short_record_is_fitted_with_a_warning_and_not_scored(reference, model):
    assert "3 years" in temperature.fit(reference, model, (2001, 2003)).attrs["warnings"]
    scores = temperature.validate(reference, model, (2001, 2003))
    assert "ks" not in scores and "Not validated" in scores.attrs["warnings"]


def test_bad_input_is_refused(reference, model, fit):
    wrong = {
        "no temperature of the air": lambda: corrected(fit, model.assign_attrs(units="degC")),
        "Set its `units`": lambda: temperature.fit(reference.assign_attrs(units="m"), model),
        "`regrid` task": lambda: temperature.fit(observed(places=regular_grid([0.0, 1], [0.0, 1])), model),
        "no place has values": lambda: temperature.fit(changed(reference, np.nan * reference), model),
    }
    for cause, call in wrong.items():
        with pytest.raises(sunwind.InputError, match=cause):
            call()


@pytest.mark.slow
def test_brandenburg_is_corrected_and_keeps_its_warming(real_data):
    names = ("obs-hist_coarse_1979-2014", "sim-hist_coarse_1979-2014", "sim-fut_coarse_2065-2100")
    reference, model, future = (
        sunwind.load(real_data / f"brandenburg/tas_{name}.nc", "tas")["tas"] for name in names
    )
    ks = temperature.validate(reference, model)["ks"].mean(["lat", "lon"])
    assert ks.sel(correction="empirical") < ks.sel(correction="raw")
    fit = temperature.fit(reference, model).compute()
    ours = by_season(corrected(fit, future, model)) - by_season(corrected(fit, model))
    np.testing.assert_allclose(ours, by_season(future) - by_season(model), atol=0.01)
