"""Changes, agreement, and what is left out."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from ensemble_cases import GRID, LATER, PAST, fit_of, model, run, transient
from sunwind import InputError, ensemble
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.stages.ensemble import outlook
from sunwind.stages.ensemble.section import ensemble_section
from sunwind.stages.ensemble.table import summarise


def changes(runs, *periods):
    return ensemble.apply(ensemble.fit(runs), *periods)


def test_each_model_changes_against_its_own_baseline_in_any_calendar():
    runs = {
        name: {"data": run(level, PAST, calendar=name), "high": run(level * ratio, LATER, calendar=name)}
        for name, level, ratio in [("standard", 100, 1.02), ("noleap", 150, 0.99), ("360_day", 80, 1.1)]
    }
    found = changes(runs)
    assert found["change"].dims == ("model", "scenario", "horizon", "lat", "lon")
    assert found["horizon"].values.tolist() == ["2071-2080"] and found.attrs["baseline"] == list(PAST)
    np.testing.assert_allclose(found["total_change"].squeeze(), [2, -1, 10], atol=0.01)
    for name, value in {"median": 2, "min": -1, "max": 10, "agreement": 2 / 3, "models": 3}.items():
        np.testing.assert_allclose(found[name], value, atol=0.01)


def test_temperature_changes_as_a_difference_whatever_its_units():
    kelvin = run(283, PAST, variable="tas", units="K")
    later = run(286, LATER, variable="tas", units="K")
    fahrenheit = (later * 1.8 - 459.67).assign_attrs(units="degF")
    found = changes({"a": {"data": kelvin, "high": later}, "b": {"data": kelvin, "high": fahrenheit}})
    np.testing.assert_allclose(found["change"], 3, atol=0.01)
    assert found["change"].attrs["units"] == "K"


def test_a_missing_scenario_and_an_early_end_are_left_out_and_named():
    runs = {name: model(1.1) | {"low": run(101, LATER)} for name in ("whole", "late", "early")}
    runs["late"]["high"] = run(110, (2071, 2078))
    runs["early"]["high"] = run(110, (2071, 2074))
    runs["partial"] = model(1.1)
    found = changes(runs, [LATER])
    there = found["total_change"].notnull().squeeze()
    assert there.values.tolist() == [[True, True], [True, True], [False, True], [True, False]]
    said = found.attrs["warnings"]
    assert "Left out of high in 2071-2080: early, with only 4 of its 10 years." in said
    assert "Left out of low: partial" in said and "late (8)" in said


def test_a_missing_season_is_no_change():
    runs = model(1.0)
    time = runs["high"]["time"].dt
    runs["high"] = runs["high"].where((time.month != 1) | (time.year == LATER[0]))
    np.testing.assert_allclose(changes({"a": runs})["change"], 0, atol=0.005)


def test_a_baseline_may_run_on_into_the_scenario():
    runs = {"a": {"data": run(100, (1996, 2005)), "high": run(110, (2006, 2030))}}
    found = changes(runs, [(2021, 2030)], (2001, 2010))
    assert found["total_change"].item() == pytest.approx(100 * (110 / 105 - 1), abs=0.01)
    assert "taken from the first scenario" in found.attrs["warnings"]


def test_a_scenario_in_the_baselines_own_years():
    runs = {str(level): {"data": run(100, PAST), "dimmed": run(level, PAST)} for level in (90, 95)}
    found = changes(runs)
    np.testing.assert_allclose(found["total_change"].squeeze(), [-10, -5], atol=0.01)
    assert found["model_share"].isnull().all()


def test_other_grids_lend_their_nearest_cell():
    coarse = regular_grid([49.9, 51.6], [3.9, 5.7])
    runs = {
        "a": model(1.1),
        "b": model(1.1),
        "coarse": model(np.array([1.01, 1.02, 1.03, 1.04]), places=coarse),
    }
    runs["b"] = {label: data.isel(lat=slice(None, None, -1)) for label, data in runs["b"].items()}
    runs["far"] = model(2, places=regular_grid([0.0, 1.0], [4.0, 5.0]))
    found = changes(runs)
    np.testing.assert_allclose(
        found["change"].sel(model="coarse").squeeze(), [[1, 2, 2], [3, 4, 4]], atol=0.01
    )
    assert (found["models"] == 3).all()
    assert "nearest cell of coarse" in found.attrs["warnings"]
    assert "Left out of the ensemble: far" in found.attrs["warnings"]


def test_a_place_that_one_model_lacks_is_in_no_models_total():
    ratio = np.array([2, 1.1, 1.1, 1.1, 1.1, 1.1])
    found = changes({"land": model(ratio), "sea": model(np.where(ratio == 2, np.nan, ratio))})
    np.testing.assert_allclose(found["total_change"], 10, atol=0.01)
    assert found["models"].values.ravel().tolist() == [1, 2, 2, 2, 2, 2]
    assert "1 of the 6 places" in found.attrs["warnings"]


def test_the_total_is_by_area_and_a_dark_place_has_no_change():
    places = regular_grid([0.0, 40.0, 80.0], [0.0])
    before, after = np.array([100, 100, 0]), np.array([110, 100, 0])
    found = changes({"a": {"data": run(before, PAST, places), "high": run(after, LATER, places)}})
    area = np.diff(np.sin(np.deg2rad([-20, 20, 60])))
    assert found["total_change"].item() == pytest.approx(10 * area[0] / area.sum(), abs=0.01)
    assert np.isnan(found["change"].values.ravel()[2])


def test_hours_members_and_data_without_places():
    def hours(levels, year):
        time = xr.date_range(str(year), periods=2 * 8760, freq="h")
        values = np.outer(levels, time.hour < 12)
        power = (("member", "time"), values, {"units": "kW"})
        return xr.Dataset({"power": power}, {"time": time, "member": range(len(levels))}, {"step": "hour"})

    fit = ensemble.fit({"a": {"data": hours([90, 110], 2001), "high": hours([80, 90, 100], 2071)}})
    found = ensemble.apply(fit)
    assert found["change"].dims == ("model", "scenario", "horizon")
    assert found["change"].item() == pytest.approx(-10)
    row = ensemble.assess(fit).iloc[0]
    assert row["p50_mwh"] == pytest.approx(45 * 8.766, rel=1e-3)
    assert np.isnan(row["p90_mwh"]) and "One model alone" in found.attrs["warnings"]


def test_weather_alone_seldom_stands_out_and_a_clear_change_does():
    year = np.r_[1981:2011, 2070:2100]
    annual = np.random.default_rng(1).normal(100, 4, (4, 3, 60, 400))
    annual[:, 2] += 5
    annual[:, 0, 30:] = annual[:, 1:, :30] = np.nan
    found = ensemble.apply(fit_of(annual, year)).squeeze("horizon")
    assert float(found["significant"][0].mean()) == pytest.approx(0.09, abs=0.03)
    assert found["stands_out"][0].mean() < 0.02 and found["stands_out"][1].mean() > 0.98
    assert float(found["error"].mean()) == pytest.approx(float(found["change"][:, 0].std()), rel=0.12)


def test_trends_are_those_of_scipy():
    fit = transient(2)
    trend = ensemble.assess(fit).attrs["metrics"]["trend_a_decade"]["s3"]["m1"]
    series = fit["annual"].sel(model="m1", label="s3").squeeze().dropna("year")
    expected = stats.linregress(series["year"], series)
    assert trend["trend"] == pytest.approx(10 * expected.slope)
    assert trend["sd"] == pytest.approx(10 * expected.stderr, rel=0.5)


@settings(max_examples=3)
@given(st.integers(0, 1000), st.permutations(range(4)))
def test_neither_the_models_order_nor_the_batches_matter(seed, order):
    fit = transient(seed, models=4, scenarios=2, places=3)
    found = ensemble.apply(fit)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(outlook, "BATCH_VALUES", 1)
        shuffled = ensemble.apply(fit.isel(model=list(order)))
    xr.testing.assert_allclose(found, shuffled.sortby("model"), rtol=1e-4)
    assert (found["min"] <= found["median"]).all() and (found["median"] <= found["max"]).all()
    np.testing.assert_allclose(
        found["model_share"] + found["scenario_share"] + found["internal_share"], 1, 1e-5
    )


@pytest.mark.slow
def test_the_report_opens_with_the_answer():
    place = sites(["a"], [52], [5])
    runs = {
        str(ratio): model(ratio, places=place, variable="power", units="kW") for ratio in (0.9, 0.96, 0.99)
    }
    fit = ensemble.fit(runs)
    found = outlook.outlook_of(fit, None, None, outlook.Plants(fit["years_of_reference"].values))
    section = ensemble_section("outlook", "", summarise(found) | {"warnings": []}, found)
    assert section.findings[0].startswith(
        "Under high, in 2071-2080, the plant makes 4.0 % less (3 models: -10.0 to -1.0 %)."
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ensemble.fit([run(1, PAST)]), "maps each model"),
        (lambda: ensemble.fit({"a": {"high": run(1, PAST)}}), "no history under 'data'"),
        (lambda: ensemble.fit({"a": {"data": run(1, PAST)}}), "no model has a scenario"),
        (lambda: ensemble.fit({"a": model(1), "b": model(1, variable="rlds")}), "same variable"),
        (lambda: ensemble.fit({"a": model(1, variable="power", units="MW")}), "needed in kW"),
        (lambda: ensemble.fit({"a": model(1, variable="tas", units="degC")}), "no temperature of the air"),
        (lambda: changes({"a": model(1)}, [(2031, 2060)]), "high has 2071-2080"),
        (lambda: changes({"a": model(1)}, None, (1901, 1930)), "a has 1995-2004"),
        (lambda: changes({"a": model(1)}, [(2080, 2071)]), "first year comes after"),
        (
            lambda: changes({"a": model(1), "b": model(1) | {"data": run(1, (1960, 1961))}}),
            "share no complete",
        ),
        (lambda: changes({"a": model(1) | {"data": run(0, PAST)}}), "baseline is not above 0"),
        (lambda: ensemble.assess(transient(0), uncertainty={"curve": 0.03}), "these runs hold tas"),
        (lambda: ensemble.apply(xr.Dataset(coords=GRID.coords)), "no fitted state"),
    ],
)
def test_mistakes_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
