"""Corrections that do harm are announced, good ones stay quiet, and `auto` avoids the harm."""

import json

import numpy as np
import pytest
import xarray as xr

import sunwind
from marking import slow_but
from regrid_cases import scattered
from sunwind.core.geometry.places import regular_grid
from sunwind.numerics.scores.safety import Distances, harm
from sunwind.report.corrections import correction_section
from sunwind.report.page import render
from sunwind.stages.radiation.metrics import summarise
from sunwind.stages.radiation.validation import lazy_scores
from sunwind.stages.wind.metrics import held_out_scores
from sunwind.store.changes import Changes
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SITES = scattered(6)
TIME = daily_axis(1991, 2010)


def ordinary(seed, places=SITES, time=TIME):
    return shortwave(Weather(seed), time, places), shortwave(Weather(seed + 100), time, places, 0.5, 0.8)


def desert(like, seed):
    """Most days are clear, and lie just under the bound."""
    random = np.random.default_rng(seed)
    clear = (230 + 20 * np.cos(2 * np.pi * (like.time.dt.dayofyear.values - 172) / 365.25))[:, None] / 4

    def sky(cloudy, dullest):
        chance, depth = random.random((2, *like.shape))
        cloud = np.where(chance < cloudy, dullest + (1 - dullest) * depth, 1)
        return like.copy(data=clear * (1 + 0.015 * random.standard_normal(like.shape)) * cloud)

    return sky(0.1, 0.2), sky(0.15, 0.6)


def partly_desert(seed, where):
    pair = ordinary(seed)
    return [wet.where(~where(wet), dry) for wet, dry in zip(pair, desert(pair[0], seed), strict=True)]


@pytest.mark.parametrize("seed", slow_but([1, 2], 1))
@pytest.mark.parametrize(
    ("where", "said"),
    [
        (lambda data: data.notnull(), "raw model overall"),
        (lambda data: data.site == data.site[2], f"at 1 of the 6 place(s) checked ({SITES.names([2])[0]})"),
    ],
)
def test_harm_in_a_clear_climate_is_announced_and_auto_avoids_it(seed, where, said):
    reference, model = partly_desert(seed, where)
    assert said in sunwind.radiation.fit(reference, model).attrs["warnings"]
    told = sunwind.radiation.validate(reference, model).attrs["warnings"]
    assert said in told and told.startswith("On held-out years") and "`method: auto`" in told
    chosen = sunwind.radiation.fit(reference, model, method="auto")
    assert chosen.attrs["method"] == "empirical" and "warnings" not in chosen.attrs


def test_harm_in_one_season_is_found_where_the_year_gains():
    raw = np.full((4, 5), 0.2)
    corrected = np.full((4, 5), 0.06)
    found = Distances(corrected, raw, np.full((4, 5), 0.05))
    assert harm(found, list("abcde"), "", held_out=True) == []
    corrected[2] = 0.21  # worse, but within the noise
    assert harm(found, list("abcde"), "", held_out=True) == []
    corrected[2] = 0.35
    assert (
        "raw model in JJA: its KS distance from the reference is 0.350"
        in harm(found, list("abcde"), "", True)[0]
    )


@pytest.mark.parametrize("seed", slow_but([1, 2, 3], 1))
@pytest.mark.parametrize("years", slow_but([4, 12], 12))
def test_good_fits_stay_quiet_even_where_the_raw_model_is_already_right(seed, years):
    time = daily_axis(1991, 1990 + years)
    sun, biased_sun = ordinary(seed, time=time)
    wind = wind_speed(Weather(seed), time, SITES)
    cases = [
        (sunwind.radiation, sun, biased_sun),
        (sunwind.radiation, sun, shortwave(Weather(seed + 200), time, SITES)),
        (sunwind.wind, wind, wind_speed(Weather(seed + 100), time, SITES, 6, 3)),
        (sunwind.wind, wind, wind * 1.01),
    ]
    for stage, reference, model in cases:
        for result in (stage.fit(reference, model), stage.validate(reference, model)):
            assert "cautions" not in result.attrs
            assert years < 10 or "warnings" not in result.attrs


def test_a_missed_spread_travels_from_the_fit_to_the_energy():
    reference = wind_speed(Weather(1), TIME, SITES, 5, 1.7)
    model = wind_speed(Weather(2), TIME, SITES, 5, 3.5)
    state = sunwind.wind.fit(reference, model, method="M")
    assert "misses the reference's day-to-day spread at 6 of the 6" in state.attrs["warnings"]
    wind = sunwind.wind.apply(state, model)
    plant = sunwind.energy.fit(wind, turbine="IEA_Reference_3.4MW_130", hub_height=110).compute()
    assert "misses the reference's day-to-day spread" in sunwind.energy.assess(plant, wind).attrs["warnings"]


def test_a_wind_whose_mean_and_spread_are_right_can_still_miss_the_energy():
    """The reference is calm on most days and stormy on the rest, and MV keeps the model's shape."""
    model = wind_speed(Weather(2), TIME, SITES, 5, 3.5)
    weather = wind_speed(Weather(1), TIME, SITES, 5, 3.5)
    reference = weather.where(weather < weather.quantile(0.85).item(), weather * 2.5)
    assert "misses the reference's energy" in sunwind.wind.fit(reference, model, "MV").attrs["warnings"]
    assert "warnings" not in sunwind.wind.fit(reference, model, "copula").attrs


def test_years_that_are_too_alike_are_announced():
    reference, model = (wind_speed(Weather(seed), TIME, SITES) for seed in (1, 2))
    windy = np.random.default_rng(1).normal(1, 0.1, 20)[TIME.dt.year.values - 1991, None]
    told = sunwind.wind.fit(reference.copy(data=reference.values * windy), model).attrs["warnings"]
    assert "year-to-year spread" in told and "P90 is then too high" in told


def test_the_error_of_a_kriged_reference_reaches_the_energy():
    time = daily_axis(1991, 2000)
    stations = wind_speed(Weather(1, 300), time, scattered(20, seed=5))
    stations = stations.copy(data=stations.values * np.random.default_rng(1).normal(1, 0.1, 20))
    model = wind_speed(Weather(2), time, SITES, 6, 3)
    kriged = sunwind.regrid.apply(sunwind.regrid.fit(stations), stations, model).compute()
    shares = []
    for wind in (kriged, sunwind.wind.apply(sunwind.wind.fit(kriged, model), model)):
        plant = sunwind.energy.fit(
            wind, turbine="IEA_Reference_3.4MW_130", hub_height=xr.DataArray(110.0)
        ).compute()
        total = sunwind.energy.assess(plant, wind).iloc[0]
        shares.append([total["p50_mwh"], total["sd_kriging_mwh"]])
    assert shares[0][1] > 0.05 * shares[0][0]
    assert shares[1][0] == pytest.approx(shares[0][0], rel=0.02)
    assert shares[1][1] == pytest.approx(shares[0][1], rel=0.1)


def test_a_future_carries_more_of_its_references_error_than_the_training_years_do():
    reference = wind_speed(Weather(1), daily_axis(1991, 1994), SITES)
    model = wind_speed(Weather(2), TIME, SITES, 6, 3)
    wind = sunwind.wind.apply(sunwind.wind.fit(reference, model), model)["sfcWind"]
    plant = sunwind.energy.fit(wind, turbine="IEA_Reference_3.4MW_130", hub_height=110).compute()
    shares = []
    for years in (slice("1991", "2000"), slice("2001", "2010")):
        row = sunwind.energy.assess(plant, wind.sel(time=years)).iloc[0]
        shares.append((row["sd_reference_mwh"] / row["sd_years_mwh"]) ** 2)
    assert shares == pytest.approx([1 / 4 + 1 / 4 - 2 / 10, 1 / 4 + 1 / 4], abs=0.03)


def test_wind_that_is_made_worse_on_held_out_years_is_announced():
    """At one place the model is right in the odd years, and too calm in the even ones, which are those of the fit."""
    reference, model = (wind_speed(Weather(seed), TIME, SITES) for seed in (1, 2))
    model = model.where((model.time.dt.year % 2 == 1) | (model.site != model.site[0]), model / 2)
    told = sunwind.wind.validate(reference, model, method="MV").attrs["warnings"]
    assert "On held-out years the correction is worse than the raw model" in told and "at 1 of the 6" in told


def test_a_studys_metrics_and_the_top_of_its_report_tell_of_harm():
    reference, model = partly_desert(1, lambda data: data.notnull())
    state = sunwind.radiation.fit(reference, model)
    metrics = summarise(state, lazy_scores(reference, model, None, [], None).compute(), Changes({}, {}, []))
    assert metrics["warnings"][0] == metrics["cautions"][0] and "On held-out years" in metrics["warnings"][0]
    page = render("study", None, [vars(correction_section("sun", "corrected", metrics))])
    assert page.index("On held-out years") < page.index('<div class="card">')


@pytest.mark.parametrize("model_places", slow_but(["equal", "finer", "shifted"], "finer"))
def test_auto_takes_the_radiation_method_that_validation_finds_best(model_places):
    time, coarse = daily_axis(1991, 2000), regular_grid([50.5, 51.5], [4.5, 5.5])
    places = {
        "equal": coarse,
        "finer": regular_grid(np.arange(50.25, 52, 0.5), np.arange(4.25, 6, 0.5)),
        "shifted": regular_grid([50.7, 51.1], [4.6, 5.3]),
    }[model_places]
    reference, model = ordinary(1, coarse, time)[0], ordinary(1, places, time)[1]
    state, scores = (
        function(reference, model, method="auto")
        for function in (sunwind.radiation.fit, sunwind.radiation.validate)
    )
    table = summarise(state, scores, Changes({}, {}, []))
    assert table["method"] == scores.attrs["method"] == table["best"] and len(table["auto"]) >= 3
    for method, distance in table["auto"].items():
        assert distance == pytest.approx(table["cross_validation"][method]["daily"]["ks"], rel=1e-5)
    named = sunwind.radiation.fit(reference, model, method=state.attrs["method"])
    xr.testing.assert_equal(state.compute(), named.compute())


@pytest.mark.slow
def test_auto_takes_the_wind_method_that_validation_finds_best():
    reference = wind_speed(Weather(1, 250), TIME, SITES, 4, 1.6)
    model = wind_speed(Weather(2, 900), TIME, SITES, 6, 3.2)
    state, scores = (
        function(reference, model, "auto") for function in (sunwind.wind.fit, sunwind.wind.validate)
    )
    distances = {
        name: row["energy_distance"] for name, row in held_out_scores(scores).items() if name != "raw"
    }
    assert json.loads(state.attrs["auto"]) == pytest.approx(distances) and len(distances) == 7
    assert state.attrs["method"] == scores.attrs["method"] == min(distances, key=distances.get)
    assert state.attrs["method"] not in ("M", "MV")  # those leave the sites too alike
    xr.testing.assert_equal(state, sunwind.wind.fit(reference, model, state.attrs["method"]))


def test_auto_falls_back_to_the_default_when_no_years_can_be_held_out():
    time = daily_axis(1991, 1993)
    winds = [wind_speed(Weather(seed), time, SITES) for seed in (1, 2)]
    for stage, pair, default in (
        (sunwind.radiation, ordinary(1, time=time), "BCsdb2"),
        (sunwind.wind, winds, "TC"),
    ):
        state = stage.fit(*pair, method="auto")
        assert (
            state.attrs["method"] == default
            and f"took {default} without comparing" in state.attrs["warnings"]
        )
        assert "Not validated" in stage.validate(*pair, method="auto").attrs["warnings"]


def test_auto_passes_over_a_method_that_harms_one_place_or_a_short_record():
    many = scattered(40)
    pair = ordinary(1, many)
    one_desert = [
        wet.where(wet.site != wet.site[3], dry) for wet, dry in zip(pair, desert(pair[0], 1), strict=True)
    ]
    short = desert(ordinary(1, time=daily_axis(1991, 1993))[0], 1)
    for reference, model in (one_desert, short):
        state = sunwind.radiation.fit(reference, model, method="auto")
        assert state.attrs["method"] == "empirical" and "cautions" not in state.attrs


def test_validation_finds_a_miss_or_a_short_record_at_any_place_of_a_large_grid():
    reference, model = ordinary(1, scattered(300), daily_axis(1991, 2002))
    model[:, 7] = 0
    reference[800:, 290] = np.nan
    told = sunwind.radiation.validate(reference, model).attrs["warnings"]
    assert f"mean at 1 of the 300 place(s) checked ({model.site.values[7]}), by up to -100 %" in told
    assert "At 1 of 300 places the reference has under 10 training years (the fewest: 2.2)" in told


def test_a_large_grid_is_checked_at_places_that_have_data():
    places = regular_grid(np.arange(20) + 20.0, np.arange(20) + 0.0)
    like = shortwave(Weather(1), daily_axis(1991, 1996), places)
    reference, model = (side.unstack() for side in desert(like.stack(cell=["lat", "lon"]), 1))
    land = (like.lat < 23) & (like.lon < 4)
    told = sunwind.radiation.fit(reference.where(land), model).attrs["warnings"]
    assert "worse than the raw model overall" in told
