"""The exceedance levels of the whole, and the steadiest mix."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import sunwind
from portfolio_cases import TURBINE, hybrid, weather
from sunwind import portfolio
from sunwind.core.calendars import SLOT_MONTHS, Days
from sunwind.stages.common.plants.years import Averager

LEVELS = ["p50_mwh", "p90_mwh", "p99_10y_mwh", "p75_20y_mwh", "sd_reference_mwh", "sd_stated_mwh", "revenue"]


@pytest.fixture(scope="module")
def plants():
    solar = {"uncertainty": {"losses": 0.02, "radiation": 0.03}, "degradation": 0.01, "tariff": 0.1}
    return hybrid(*weather(0, 12), solar, {"uncertainty": {"losses": 0.04}})


def resting_on(wind, members=1, **years):
    if members > 1:
        wind = xr.concat([weather(seed, 5)[1] for seed in range(members)], "member")
        wind = wind.assign_coords(member=range(members))
    return wind.assign_coords({name: ("site", [float(value)]) for name, value in years.items()})


@pytest.mark.parametrize(
    "wind",
    [
        weather(1, 5)[1],
        resting_on(weather(1, 5)[1], reference_years=12, model_years=4),
        resting_on(weather(1, 5)[1], reference_years=3, model_years=3).assign_attrs(train=[2001, 2003]),
        resting_on(weather(1, 5)[1], reference_years=3, predictive_sd=1).assign_attrs(
            weather_correlation=0.8
        ),
        resting_on(None, members=3, reference_years=8),
    ],
    ids=["measured", "corrected", "in training", "regressed", "synthetic"],
)
@pytest.mark.slow
def test_a_portfolio_of_one_plant_has_that_plants_levels(wind):
    turbines = sunwind.energy.fit(wind, turbine=TURBINE, hub_height=100).compute()
    own = sunwind.energy.assess(turbines, wind, uncertainty={"curve": 0.01})
    made = {"farm": sunwind.energy.apply(turbines, wind)}
    table = portfolio.assess(portfolio.fit({"farm": turbines}), made, {"farm": own})
    np.testing.assert_allclose(table[LEVELS].iloc[0], own[LEVELS].iloc[0], rtol=1e-3)
    assert table["diversity_gain_mwh"][0] == pytest.approx(0, abs=0.01)


@pytest.mark.slow
def test_the_budget_carries_each_plants_errors_and_terms(plants):
    table = portfolio.assess(*plants).set_index("place")
    sun, wind = (own.iloc[0] for own in plants[2].values())
    budget = table.attrs["budget"]["data"]["1y"]
    assert budget["losses"] == pytest.approx(0.02 * sun["p50_mwh"] + 0.04 * wind["p50_mwh"], rel=1e-4)
    assert budget["radiation"] == pytest.approx(0.03 * sun["p50_mwh"], rel=1e-4)
    for name in ("p50_mwh", "p50_20y_mwh", "revenue"):
        assert table.loc["total", name] == pytest.approx(sun[name] + wind[name], rel=1e-4)
    gain = table.loc["total", "p90_mwh"] - sun["p90_mwh"] - wind["p90_mwh"]
    assert table.loc["total", "diversity_gain_mwh"] == pytest.approx(gain, rel=1e-2)
    assert gain > 0


def test_p90_is_students_prediction_from_the_curtailed_years():
    state, made, tables = hybrid(*weather(2, 5), grid_limit_mw=1.2)
    total = portfolio.assess(state, made, tables).iloc[0]
    whole = portfolio.apply(state, made)
    yearly = whole["power"].groupby("time.year").mean().values * 8.766
    margin = stats.t.ppf(0.9, 4) * yearly.std(ddof=1) * np.sqrt(1 + 1 / 5)
    assert total["p90_mwh"] == pytest.approx(yearly.mean() - margin, rel=1e-4)
    assert total["curtailed_mwh"] == pytest.approx(float(whole["curtailment"].mean()) * 8.766, rel=1e-3)
    assert total["curtailed_percent"] > 5


@pytest.mark.slow
def test_no_mix_is_steadier_than_the_steadiest(plants):
    mix = portfolio.assess(*plants).attrs["mix"]["data"]["day"]
    sun = plants[1]["park"]["power"].values.ravel() / 2000
    wind = plants[1]["farm"]["power"].values.ravel() / 1000
    shares = np.linspace(0, 1, 1001)[:, None]
    variation = stats.variation(shares * sun + (1 - shares) * wind, axis=1, ddof=1)
    assert mix["steadiest_solar_capacity_share"] == pytest.approx(shares[variation.argmin(), 0], abs=1e-3)
    assert mix["steadiest_variation"] == pytest.approx(variation.min(), rel=1e-4)
    assert mix["correlation"] == pytest.approx(np.corrcoef(sun, wind)[0, 1], abs=1e-4)


@pytest.mark.slow
def test_a_future_changes_by_its_plants_changes(plants):
    state, made, tables = plants
    calmer = made | {
        "farm": made["farm"].assign(power=made["farm"]["power"].copy(data=0.9 * made["farm"]["power"]))
    }
    table = portfolio.assess(state, made, tables, {"calmer": calmer}).set_index(["period", "place"])
    lost = 0.1 * tables["farm"]["p50_mwh"][0]
    assert table.loc[("calmer", "total"), "change_mwh"] == pytest.approx(-lost, rel=1e-4)
    assert table.loc[("calmer", "total"), "change_revenue"] == pytest.approx(-50 * lost, rel=1e-3)


@pytest.mark.slow
def test_the_plants_assessments_are_needed(plants):
    with pytest.raises(sunwind.InputError, match="`assessments` lacks 'farm'"):
        portfolio.assess(*plants[:2], {"park": plants[2]["park"]})


@pytest.mark.slow
def test_a_plants_trend_is_not_lost_in_the_noise_of_another():
    rsds, wind = weather(3, 12)
    year = rsds["time"].dt.year - 2001
    brightening = rsds.copy(data=(0 * rsds + 200 + 0.2 * year).values)
    stormy = wind.copy(data=(wind * (1 + 0.1 * (-1) ** year)).values)
    state, made, tables = hybrid(brightening, stormy)
    table = portfolio.assess(state, made, tables)
    for horizon, budget in table.attrs["budget"]["data"].items():
        own = tables["park"].attrs["budget"]["data"][horizon]["trend"]
        assert budget["trend"] == pytest.approx(own, rel=1e-2)
        assert own > 0


def test_a_thousand_years_are_averaged_in_little_memory():
    number = np.arange(365 * 1000)
    year, slot = np.divmod(number, 365)
    values = year[:, None] * 1.0
    values[:100] = np.nan
    tracemalloc.start()
    yearly = Averager(Days(year, SLOT_MONTHS[slot], number, slot)).means(values).yearly[:, 0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e8
    assert np.isnan(yearly[0])
    np.testing.assert_allclose(yearly[1:], np.arange(1, 1000), atol=1e-6)
