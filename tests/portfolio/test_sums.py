"""The sum of plants, and what a grid limit takes of it."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import sunwind
from portfolio_cases import TURBINE, farm, park, power, series
from sunwind import InputError, portfolio
from sunwind.stages.portfolio.kernels.within_day import expected_excess


def test_hours_are_summed_over_places_and_cut_at_the_limit():
    random = np.random.default_rng(0)
    sun = random.uniform(0, 800, (48, 300))
    wind = random.uniform(0, 1000, (48, 2))
    state = portfolio.fit({"park": park(300), "farm": farm(2, lat=-30)}, grid_limit_mw=120)
    made = portfolio.apply(state, {"farm": power(wind, freq="h", lat=-30), "park": power(sun, freq="h")})
    whole = sun.sum(axis=1) + wind.sum(axis=1)
    assert 0 < (whole > 120_000).sum() < 48
    np.testing.assert_allclose(made["power"], np.minimum(whole, 120_000), rtol=1e-6)
    np.testing.assert_allclose(made["capacity_factor"], made["power"] / 302_000, rtol=1e-6)
    np.testing.assert_allclose(made["curtailment"] + made["power"], whole, rtol=1e-6)
    assert made.attrs["step"] == "hour"


@pytest.mark.parametrize("order", [("park", "farm"), ("farm", "park")])
@pytest.mark.parametrize("offset", [0, -7])
def test_hours_beside_days_give_days_and_are_curtailed_as_hours(order, offset):
    hours = np.random.default_rng(1).uniform(0, 800, 96)
    plants = {
        "park": power(hours, freq="h", utc_offset=offset),
        "farm": power(np.zeros(3), utc_offset=offset),
    }
    fits = {"park": park(), "farm": farm()}
    made = portfolio.apply(portfolio.fit({name: fits[name] for name in order}, 0.5), plants)
    local = hours[-offset : 72 - offset].reshape(3, 24)
    np.testing.assert_allclose(made["power"], np.minimum(local, 500).mean(axis=1), rtol=1e-5)


def test_the_expected_excess_is_that_of_a_beta_distribution():
    for a, b, limit in [(0.4, 0.7, 3.0), (5, 2, 8.0), (2, 9, 0.5), (2, 2, -1.0), (2, 2, 11.0)]:
        load = stats.beta(a, b, scale=10)
        found = expected_excess(*np.array([[load.mean()], [load.var()], [10.0], [limit]]))
        assert found[0] == pytest.approx(load.expect(lambda x, limit=limit: max(x - limit, 0)), abs=1e-5)


def test_days_lose_what_their_hours_would():
    """The hours have the spread that `energy` assumes of a day."""
    random = np.random.default_rng(2)
    means = 8 * random.weibull(2.5, (2000, 1)) + 0.5
    shape = (means / (0.2 * means.mean() + 0.1 * means)) ** 2
    daily = series("sfcWind", means)
    hourly = series("sfcWind", random.gamma(shape, means / shape, (2000, 24)).ravel(), freq="h")
    turbines = sunwind.energy.fit(daily, turbine=TURBINE, hub_height=100).compute()
    state = portfolio.fit({"farm": turbines}, grid_limit_mw=0.6)
    days, hours = (
        portfolio.apply(state, {"farm": sunwind.energy.apply(turbines, wind, losses=0.1)})
        for wind in (daily, hourly)
    )
    truth = float(hours["curtailment"].mean())
    assert float(days["curtailment"].mean()) == pytest.approx(truth, rel=0.08)
    assert float(np.maximum(days["plant_power"] - 600, 0).mean()) < 0.8 * truth


@pytest.mark.parametrize(
    ("lat", "lon", "calendar"), [(78, 15, "standard"), (-33, -70, "360_day"), (0, 179, "noleap")]
)
def test_a_lower_limit_never_lets_more_through(lat, lon, calendar):
    random = np.random.default_rng(3)
    place = {"lat": lat, "lon": lon}
    fits = {"park": park(**place), "farm": farm(**place)}
    plants = {
        name: power(random.uniform(-0.1 * top, top, 1500).clip(0), calendar=calendar, **place)
        for name, top in (("park", 300), ("farm", 1000))
    }
    before = plants["park"].values[:, 0] + plants["farm"].values[:, 0]
    for limit in (1.5, 0.9, 0.3):
        made = portfolio.apply(portfolio.fit(fits, limit), plants)["power"].values
        assert (made >= 0).all()
        assert (made <= np.minimum(before, 1000 * limit) + 1e-2).all()
        before = made


def test_gaps_and_empty_places_are_counted():
    values = np.full((5, 21), 100.0)
    values[:, 0] = np.nan
    values[1, 1] = np.nan
    values[3, 1:9] = np.nan
    made = portfolio.apply(portfolio.fit({"park": park(21)}), {"park": power(values)})
    np.testing.assert_allclose(made["capacity_factor"], [0.1, 0.1, 0.1, np.nan, 0.1])
    for words in ("no power at 1 place(s)", "In 1 step(s)", "1 of 5 days"):
        assert words in made.attrs["warnings"]


def test_a_station_that_closes_keeps_its_share_of_the_energy():
    values = np.tile([100.0, 300.0], 4)[:, None] * [1, 1, 1, 1, 3]
    whole = values.sum(axis=1)
    values[4:, -1] = np.nan
    made = portfolio.apply(portfolio.fit({"farm": farm(5)}), {"farm": power(values)})
    np.testing.assert_allclose(made["power"], whole)
    values[4:, 0] = np.nan
    made = portfolio.apply(portfolio.fit({"farm": farm(5)}), {"farm": power(values)})
    assert "most often that of 'farm'" in made.attrs["warnings"]
    assert "places with short records" in made.attrs["warnings"]


@pytest.mark.parametrize(
    ("freq", "limit", "warned"), [("D", 0.5, True), ("h", 0.5, False), ("D", None, False)]
)
def test_curtailing_daily_wind_beside_sun_is_warned_of(freq, limit, warned):
    plants = {"park": power(np.full(2, 100)), "farm": power(np.full(48, 450), freq=freq)}
    made = portfolio.apply(portfolio.fit({"park": park(), "farm": farm()}, limit), plants)
    assert ("no daily cycle" in made.attrs.get("warnings", "")) == warned


def test_hours_of_another_zone_take_the_days_of_a_daily_plant_that_comes_first():
    hours = np.random.default_rng(4).uniform(0, 800, 96)
    plants = {"park": power(hours, freq="h", utc_offset=0), "farm": power(np.zeros(3), utc_offset=-7)}
    made = portfolio.apply(portfolio.fit({"park": park(), "farm": farm()}), plants)
    assert "name a daily plant first" in made.attrs["warnings"]
    made = portfolio.apply(portfolio.fit({"farm": farm(), "park": park()}), plants)
    np.testing.assert_allclose(made["power"], hours[7:79].reshape(3, 24).mean(axis=1), rtol=1e-5)
    assert "different hours" not in made.attrs["warnings"]


def test_plants_meet_on_their_shared_dates_in_any_calendar():
    state = portfolio.fit({"park": park(), "farm": farm()})
    plants = {
        "park": power([1, 2, 3, 4], start="2004-02-27"),
        "farm": power([10, 20, 30], start="2004-02-28", calendar="noleap"),
    }
    made = portfolio.apply(state, plants)
    assert made["power"].values.tolist() == [12, 24]
    assert "3 day(s) that not all plants have" in made.attrs["warnings"]


def test_members_are_paired_by_their_labels():
    values = np.arange(6.0).reshape(2, 3, 1)
    plants = {"park": power(values), "farm": power(10 * values).isel(member=[1, 0])}
    made = portfolio.apply(portfolio.fit({"park": park(), "farm": farm()}), plants)
    np.testing.assert_allclose(made["power"].transpose("member", "time"), 11 * values[..., 0])


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (power([1, 2], start="2050"), "no time in common"),
        (power([1, 2], lat=10), "not that plant's"),
        (power([1, 5000]), "5 times its capacity"),
        (power([np.nan, np.nan]), "no power at any place"),
        (power([1, 2], units="MW"), "no `power` in kW"),
        (xr.Dataset(), "no `power` in kW"),
    ],
)
def test_what_is_not_the_plants_power_is_refused(other, words):
    with pytest.raises(InputError, match=words):
        portfolio.apply(
            portfolio.fit({"park": park(), "farm": farm()}), {"park": power([1, 2]), "farm": other}
        )


def test_wrong_arguments_are_refused():
    with pytest.raises(InputError, match="grid_limit_mw"):
        portfolio.fit({"park": park()}, np.float64(-1))
    with pytest.raises(InputError, match="no fit of a plant"):
        portfolio.fit({"park": power([1]).to_dataset()})
    with pytest.raises(InputError, match="maps names to fits"):
        portfolio.fit([park()])
    with pytest.raises(InputError, match="Give 'park'"):
        portfolio.apply(portfolio.fit({"park": park()}), {"farm": power([1])})
