"""Droughts that were planted, and return levels of known distributions."""

from itertools import accumulate

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sunwind
from portfolio_cases import noise, park, power, series
from sunwind import portfolio
from sunwind.stages.portfolio.kernels import droughts as kernels


def droughts_of(made, futures=None, reference_years=None, **keys):
    """Of a plant of 1 MW."""
    lat = float(made["lat"][0])
    rsds = series("rsds", 100 + 10 * noise(0, 1100), lat=lat)
    if reference_years:
        rsds = rsds.assign_coords(reference_years=("site", [reference_years]))
    plant = park(lat=lat)
    tables = {"park": sunwind.solar.assess(plant, rsds)}
    futures = {label: {"park": each} for label, each in (futures or {}).items()}
    return portfolio.droughts(portfolio.fit({"park": plant}), {"park": made}, tables, futures, **keys)


def planted(lat=52.0):
    """400 kW, but for 100 kW on ten days around every New Year, and nothing on three days of 2005."""
    made = power(np.full(365 * 12, 400.0), start="2000-07-01", calendar="noleap", lat=lat)
    day = made["time"].dt.dayofyear
    made[(day > 360) | (day <= 5)] = 100
    made.loc["2005-03-10":"2005-03-12"] = 0
    return made


def test_planted_droughts_are_found_with_their_dates_and_storage():
    table = droughts_of(planted(), durations=[1, 10], thresholds=[0.5], absolute_thresholds=[0.2])
    own = table.query("threshold == 0.2 and duration_days == 1").set_index(["measure", "statistic"])
    assert own.loc[("events", "yearly_mean"), "value"] == pytest.approx(13 / 12)
    assert own.loc[("days", "yearly_mean"), "value"] == pytest.approx(123 / 12)
    assert own.loc[("days", "worst"), ["value", "start", "end"]].tolist() == [10, "2000-12-27", "2001-01-05"]
    lowest = table.query("measure == 'lowest_mean' and duration_days == 1 and rank == 1").iloc[0]
    assert (lowest["value"], lowest["start"]) == (0, "2005-03-10")
    storage = table.query("measure == 'storage_mwh' and threshold == 0.2")
    assert storage["value"].tolist() == pytest.approx([0.1 * 24 * 10] * len(storage), rel=1e-5)
    assert set(table["years"]) == {12}
    assert table["return_years"].max() == 5


@pytest.mark.slow
def test_southern_years_are_calendar_years():
    assert set(droughts_of(planted(lat=-30.0), durations=1)["years"]) == {11}


@pytest.mark.slow
def test_a_gap_is_no_drought():
    made = planted()
    made.loc["2003-02-01":"2003-05-31"] = np.nan
    made = made.drop_sel(time=made["time"].loc["2008-02-01":"2008-05-31"])
    table = droughts_of(made, durations=[10], thresholds=[0.5])
    assert set(table["years"]) == {10}
    assert table.query("measure == 'lowest_mean'")["value"].min() == pytest.approx(0.1)


@pytest.mark.slow
def test_one_missing_day_hides_no_week_and_a_missing_month_is_warned_of():
    made = planted()
    day = made["time"].dt.dayofyear
    table = droughts_of(made.where((day != 1) | (made["time"].dt.year > 2001)), durations=7, thresholds=0.3)
    assert table.query("measure == 'events' and threshold > 0.1")["value"].item() == 1
    assert "hide" not in table.attrs["warnings"]
    table = droughts_of(made.where(day > 31), durations=7)
    assert "hide up to 97 % of the spells (in January)" in table.attrs["warnings"]


@pytest.mark.slow
def test_a_future_is_judged_by_the_presents_thresholds():
    made = power(np.clip(400 + 100 * noise(1, 365 * 20), 0, 900), calendar="noleap")
    futures = {"same": made, "dimmer": made.copy(data=0.8 * made)}
    table = droughts_of(made, futures, durations=[2], thresholds=[0.6], absolute_thresholds=[])
    assert table["threshold"].nunique() == 1
    days = table.query("measure == 'days' and statistic == 'yearly_mean'").set_index("period")
    assert days.loc["same", "change_low"] < days.loc["same", "change"] == 0
    assert days.loc["dimmer", "change_low"] > 0
    lowest = table.query("measure == 'lowest_mean' and return_years == 5").set_index("period")["value"]
    assert lowest["dimmer"] == pytest.approx(0.8 * lowest["present"], rel=1e-5)


@pytest.mark.slow
def test_members_add_years_only_as_far_as_they_are_new_and_well_founded():
    values = np.clip(400 + 80 * noise(2, 365 * 11, 20), 0, 900).T[..., None]

    def levels(values, **keys):
        table = droughts_of(power(values, calendar="noleap"), durations=[7], **keys)
        return table.query("measure == 'lowest_mean' and statistic == 'return_level'").set_index(
            "return_years"
        )

    fresh = levels(values)
    assert fresh.index.max() >= 50
    assert levels(values[[0] * 20]).index.max() == 5
    founded = levels(values, reference_years=5.0)
    assert founded["value"][2] == fresh["value"][2]
    assert founded["high"][2] - founded["low"][2] > 3 * (fresh["high"][2] - fresh["low"][2])


@pytest.mark.slow
def test_no_storage_is_given_for_a_demand_above_the_mean():
    table = droughts_of(planted(), absolute_thresholds=[0.5])
    assert table.query("measure == 'storage_mwh' and threshold == 0.5").empty
    assert "no storage can hold it at 0.5" in table.attrs["warnings"]


def test_thresholds_in_percent_are_refused():
    with pytest.raises(sunwind.InputError, match="stands for 50 %"):
        droughts_of(planted(), thresholds=np.array([50]))


@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_agree_with_their_definitions(seed):
    values = np.random.default_rng(seed).uniform(size=400)
    days = (1, 2, 5, 9)[seed]
    means = kernels.moving_mean(values, days)
    np.testing.assert_allclose(means, pd.Series(values).rolling(days).mean())
    drawn = list(accumulate(values, lambda before, value: max(before + 0.4 - value, 0), initial=0))[1:]
    np.testing.assert_allclose(kernels.deficit(values, 0.4), drawn, atol=1e-12)
    assert kernels.deepest_deficits(np.array(drawn), 1)[0][1:] == (np.argmax(drawn), max(drawn))
    covered = {day for end in np.flatnonzero(means < 0.4) for day in range(end - days + 1, end + 1)}
    spells = zip(*kernels.events(means, days, 0.4), strict=True)
    assert [day for first, last in spells for day in range(first, last + 1)] == sorted(covered)


@pytest.mark.slow
@pytest.mark.parametrize(("years", "period"), [(28, 2), (28, 10), (20, 10), (300, 50)])
def test_return_levels_hold_the_truth_as_often_as_they_say(years, period):
    samples = stats.gumbel_l.rvs(size=(1500, years), random_state=years + period)
    value, below, above, confidence = np.transpose(
        [kernels.return_level(own, period, years) for own in samples]
    )
    truth = stats.gumbel_l.ppf(1 / period)
    assert np.mean((value - below <= truth) & (truth <= value + above)) == pytest.approx(
        confidence[0], abs=0.035
    )
    assert confidence[0] > 0.8
    assert stats.gumbel_l.cdf(value).mean() == pytest.approx(1 / period, rel=0.08)


@pytest.mark.slow
def test_knmi_has_its_droughts_in_january_1997_and_november_2024(real_data):
    path = real_data / "netherlands/hourly/knmi_hourly_6_stations_1996_2024.nc"
    weather = sunwind.load(path, ["rsds", "sfcWind", "tas"], stamps="end").compute()
    sun = sunwind.solar.fit(weather, 10)
    wind = sunwind.energy.fit(weather, turbine="IEA_Reference_3.4MW_130", hub_height=110, shear=0.2, count=3)
    table = portfolio.droughts(
        portfolio.fit({"sun": sun, "wind": wind}),
        {"sun": sunwind.solar.apply(sun, weather), "wind": sunwind.energy.apply(wind, weather)},
        {"sun": sunwind.solar.assess(sun, weather), "wind": sunwind.energy.assess(wind, weather)},
    )
    ends = table.query("measure == 'lowest_mean' and duration_days == 30 and rank <= 2")["end"]
    assert abs(pd.to_datetime(sorted(ends)) - pd.to_datetime(["1997-02-03", "2024-11-15"])).days.max() <= 5
    assert "no more related" not in table.attrs["warnings"]
