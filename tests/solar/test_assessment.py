"""Annual figures, farms, changes and members."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from hourly_cases import days_of
from marking import slow_but
from running import sunwind
from sunwind import solar
from sunwind.core.errors import InputError

CAUSES = ["radiation", "warming", "wind"]


def total(table, period="present"):
    return table.set_index(["period", "place"]).loc[period, "total"]


def farms(folder, *lines):
    (folder / "farms.csv").write_text("\n".join(lines))
    return folder / "farms.csv"


def test_annual_figures_follow_from_the_power(hours):
    plants = solar.fit(hours, capacity_mw=2)
    made = solar.apply(plants, hours).compute().mean("time")
    table = solar.assess(plants, hours, tariff=0.1).iloc[1:]
    expected = {
        "capacity_factor": made["power"] / 2000,
        "p50_mwh": made["power"] * 8.766,
        "specific_yield": made["power"] * 8766 / 2000,
        "irradiation": made["irradiance"] * 8.766,
        "revenue": made["power"] * 876.6,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(table[name], values, rtol=0.002, err_msg=name)


@pytest.mark.slow
def test_clipping_is_what_larger_inverters_would_gain(hours):
    tight, ample = (total(solar.assess(solar.fit(hours, dc_ac_ratio=ratio), hours)) for ratio in (2.2, 1))
    assert ample["clipping_percent"] < 0.1 < 5 < tight["clipping_percent"]
    # Larger inverters are a little less efficient in dim light.
    assert tight["clipping_percent"] == pytest.approx(
        100 * (1 - tight["p50_mwh"] / ample["p50_mwh"]), abs=1.5
    )


@pytest.mark.slow
def test_degradation_lowers_only_the_levels_of_many_years(days):
    new, aged = (total(solar.assess(solar.fit(days), days, degradation=share)) for share in (0, 0.01))
    assert (aged["p50_mwh"], aged["p90_mwh"]) == (new["p50_mwh"], new["p90_mwh"])
    assert aged["p90_20y_mwh"] / new["p90_20y_mwh"] == pytest.approx((1 - 0.99**20) / 0.01 / 20)


@pytest.mark.slow
def test_a_stated_uncertainty_widens_the_levels(days):
    plain, wide = (
        total(solar.assess(solar.fit(days), days, uncertainty=own)) for own in ({}, {"sensor": 0.1})
    )
    assert wide["sd_stated_mwh"] == pytest.approx(0.1 * plain["p50_mwh"])
    assert wide["p90_mwh"] < plain["p90_mwh"] < plain["p50_mwh"]


@pytest.mark.slow
@pytest.mark.parametrize("step", ["hours", "days"])
def test_a_change_is_put_down_to_its_causes(request, changed, step):
    weather = request.getfixturevalue(step)
    steps = {"rsds": lambda v: 0.95 * v, "tas": lambda v: v + 4, "sfcWind": lambda v: 0.8 * v}
    futures = {
        cause: changed(weather, **{name: steps[name]}) for cause, name in zip(CAUSES, steps, strict=True)
    }
    table = solar.assess(solar.fit(weather), weather, futures | {"all": changed(weather, **steps)})
    parts = total(table, "all")[[f"change_{cause}_percent" for cause in CAUSES]]
    assert parts.sum() == pytest.approx(total(table, "all")["change_percent"])
    for cause, part in zip(CAUSES, parts, strict=True):
        alone = total(table, cause)
        assert alone[f"change_{cause}_percent"] == pytest.approx(alone["change_percent"], rel=0.001)
        assert part == pytest.approx(alone["change_percent"], rel=0.15)
    assert total(table, "warming")["change_percent"] == pytest.approx(-0.37 * 4, rel=0.1)


def test_a_future_without_the_presents_temperature_is_refused(days):
    with pytest.raises(InputError, match="assumed value would pass for a change"):
        solar.assess(solar.fit(days), days, {"later": days[["rsds", "sfcWind"]]})


@pytest.mark.slow
def test_a_future_of_another_step_gets_a_warning(hours, days):
    table = solar.assess(solar.fit(days), hours.isel(site=[0, 1]), {"later": days})
    assert "differ in their step" in table.attrs["warnings"]


@pytest.mark.slow
def test_a_wrong_clock_gets_a_warning(hours):
    site = hours.isel(site=[0])
    right, late = (solar.assess(solar.fit(site), site.roll(time=shift)).attrs["warnings"] for shift in (0, 1))
    assert "sun is too low" in late and "sun is too low" not in right


@pytest.mark.parametrize(
    ("step", "factor"), slow_but([("days", 0.0864), ("days", 0.024), ("hours", 0.0036)], 0.0864)
)
def test_radiation_in_mj_or_kwh_gets_a_warning(request, changed, caplog, step, factor):
    right = request.getfixturevalue(step)
    plants = solar.fit(right)
    for weather, is_wrong in ((right, False), (changed(right, rsds=lambda values: factor * values), True)):
        caplog.clear()
        solar.apply(plants, weather).compute()
        assert caplog.text.count("not in MJ or kWh") == is_wrong
        assert ("not in MJ or kWh" in solar.assess(plants, weather).attrs["warnings"]) == is_wrong


@pytest.mark.parametrize(
    ("shares", "is_odd"),
    slow_but(
        [({"dni": 0, "dhi": 0}, True), ({"dni": 0.001}, True), ({"dhi": 1.5}, True), ({"dhi": 0.5}, False)],
        {"dni": 0, "dhi": 0},
    ),
)
def test_parts_that_do_not_add_up_get_a_warning(hours, shares, is_odd):
    site = hours.isel(site=[0])
    parts = {name: site["rsds"].copy(data=share * site["rsds"].values) for name, share in shares.items()}
    assert ("add up" in solar.assess(solar.fit(site), site.assign(parts)).attrs["warnings"]) == is_odd


@pytest.mark.parametrize("step", slow_but(["hours", "days"], "hours"))
def test_gaps_in_the_night_and_the_polar_night_cost_no_days(hours, changed, step):
    weather = hours.isel(site=[0, 4])
    weather = weather if step == "hours" else days_of(weather).compute()
    logged = changed(weather, rsds=lambda values: np.where(values > 0, values, np.nan))
    whole, gappy = (solar.assess(solar.fit(weather), each) for each in (weather, logged))
    np.testing.assert_allclose(gappy["p50_mwh"], whole["p50_mwh"], rtol=0.003)
    assert gappy.attrs["warnings"] == whole.attrs["warnings"]


@pytest.mark.slow
def test_scattered_gaps_that_cost_many_days_get_a_warning(hours, changed):
    site = hours.isel(site=[0])
    every_other_noon = np.arange(8760)[:, None] % 48 == 12
    gappy = changed(site, sfcWind=lambda values: np.where(every_other_noon, np.nan, values))
    said = re.search(
        r"(\d+) % of a place's sunlit hours", solar.assess(solar.fit(site), gappy).attrs["warnings"]
    )
    assert int(said[1]) == pytest.approx(50, abs=3)


@pytest.mark.slow
def test_a_polar_place_without_weather_stays_missing(hours, changed):
    lacking = changed(hours.isel(site=[0, 4]), rsds=lambda values: values * [1, np.nan])
    assert "left out of all totals: site 4" in solar.assess(solar.fit(lacking), lacking).attrs["warnings"]


def test_a_place_without_weather_is_left_out_of_the_total(days, changed):
    lacking = changed(days, rsds=lambda values: values * [1, np.nan])
    table = solar.assess(solar.fit(lacking), lacking)
    figures = ["capacity_mw", "p50_mwh", "specific_yield", "irradiation"]
    assert total(table)[figures].tolist() == pytest.approx(table.iloc[1][figures].tolist())
    assert "left out of all totals: site 1" in table.attrs["warnings"]


@pytest.mark.slow
def test_members_are_applied_alone_and_pooled(days, changed):
    each = [days["rsds"], changed(days, rsds=lambda values: 0.9 * np.roll(values, 365, axis=0))["rsds"]]
    weather = [xr.concat(each, pd.Index([0, 1], name="member")), days[["tas", "sfcWind"]]]
    plants = solar.fit(weather)
    power = solar.apply(plants, weather)["power"]
    energies = []
    for member, rsds in enumerate(each):
        np.testing.assert_array_equal(
            power.sel(member=member), solar.apply(plants, [rsds, weather[1]])["power"]
        )
        energies.append(total(solar.assess(plants, [rsds, weather[1]]))["p50_mwh"])
    pooled = total(solar.assess(plants, weather))
    assert (pooled["years"], pooled["p50_mwh"]) == (6, pytest.approx(np.mean(energies)))


@pytest.mark.slow
def test_each_farm_has_its_own_design_and_the_keys_fill_the_blanks(days, tmp_path):
    file = farms(
        tmp_path,
        "farm,place,lat,lon,capacity (kWp),tracking,tilt,owner",
        "Roof,,52,5,5,,15,A",
        "Field,site 1,,,20000,Single-axis,,B",
        "Plain,site 1,,,,,,C",
    )
    plants = solar.fit(days, capacity_mw=3, dc_ac_ratio=1.4, farms=file)
    assert "'owner'" in plants.attrs["warnings"]
    power = solar.apply(plants, days)["power"]
    alike = {
        "Roof": (0, {"capacity_mw": 0.005, "tilt": 15}),
        "Field": (1, {"capacity_mw": 20, "tracking": "single_axis"}),
        "Plain": (1, {"capacity_mw": 3}),
    }
    for name, (site, keys) in alike.items():
        alone = solar.apply(solar.fit(days, dc_ac_ratio=1.4, **keys), days)["power"][:, site]
        np.testing.assert_allclose(power.sel(site=name), alone, rtol=1e-6)
    assert total(solar.assess(plants, days))["capacity_mw"] == pytest.approx(23.005)


@pytest.mark.parametrize(
    "heading", ["capacity_mw_ac,capacity_mw_dc", "MWac,MWdc", "Capacity (MWac),Capacity (MWp)"]
)
def test_of_two_capacities_that_of_the_modules_counts(days, tmp_path, heading):
    assert solar.fit(days, farms=farms(tmp_path, f"place,{heading}", "site 0,4,5"))["capacity"].item() == 5000


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        ("Capacity (kilowatts)", "400", "capacity", 400),
        ("Installed capacity (MWp)", "5", "capacity", 5000),
        ("Peak power (kWc)", "9", "capacity", 9),
        ("Orientation", "South-West", "azimuth", 225),
        ("Orientation", "SE", "azimuth", 135),
        ("Tracking", "Single Axis Tracker", "tracking", 1),
        ("Temperature coefficient (%/K)", "-0.35", "temperature_coefficient", -0.0035),
    ],
)
def test_a_farm_is_read_as_people_write_it(days, tmp_path, heading, cell, name, value):
    plants = solar.fit(days, farms=farms(tmp_path, f"place,{heading}", f"site 0,{cell}"))
    assert plants[name].item() == pytest.approx(value)
    assert "warnings" not in plants.attrs


@pytest.mark.parametrize(
    ("lines", "keys", "words"),
    [
        (["place,capacity", "site 0,5000"], {}, "taken to be in MW"),
        (["place,tracking", "site 0,single_axis", "site 0,fixed"], {"tilt": 30}, "1 tracker(s) have an axis"),
        (["place,tracking,azimuth", "site 0,single_axis,90"], {}, "1 tracker(s) have an axis"),
    ],
)
def test_a_farm_that_may_be_misread_gets_a_warning(days, tmp_path, lines, keys, words):
    assert words in solar.fit(days, farms=farms(tmp_path, *lines), **keys).attrs["warnings"]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["place,slope (%)", "site 0,40"], "not in degrees"),
        (["place,tilt", "site 0,120"], "from 0 to 90"),
        (["place,tracking", "site 0,dual"], "neither fixed nor single_axis"),
        (["place,capacity (MWac)", "site 0,5"], "AC power"),
        (["place,capacity_mw_ac", "site 0,5"], "AC power"),
        (["place,tilt", "site 7,20"], "no site of the weather"),
        (["lat,lon", "5,52"], "km from the nearest weather"),
    ],
)
def test_a_wrong_farm_is_refused(days, tmp_path, lines, words):
    with pytest.raises(InputError, match=words):
        solar.fit(days, farms=farms(tmp_path, *lines))


@pytest.mark.slow
def test_a_study_of_farms_with_members_gives_pythons_numbers(days, changed, tmp_path):
    now = xr.concat([days, changed(days, rsds=lambda values: 0.9 * values)], pd.Index([0, 1], name="member"))
    periods = {"now": now, "later": changed(now, tas=lambda values: values + 3)}
    for name, weather in periods.items():
        weather.to_netcdf(tmp_path / f"{name}.nc")
    file = farms(
        tmp_path, "farm,place,capacity_mw,tracking", "A,site 1,5,single_axis", "B,site 0,2,", "C,site 0,,"
    )
    study = {
        "name": "sun",
        "datasets": {
            name: {"variable": ["rsds", "tas", "sfcWind"], "path": f"{name}.nc", "select": {"member": [0, 1]}}
            for name in periods
        },
        "solar": {
            "parks": {
                "weather": "now",
                "apply": {"warm": "later"},
                "farms": "farms.csv",
                "degradation": 0.005,
            }
        },
    }
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    sunwind(tmp_path, "run", "study.yaml", "--cores", "1")
    folder = tmp_path / "results/sun/solar/parks"
    plants = solar.fit(now, farms=file)
    xr.testing.assert_allclose(
        xr.open_zarr(folder / "warm.zarr")["power"].variable,
        solar.apply(plants, periods["later"])["power"].variable,
    )
    table = solar.assess(plants, now, {"warm": periods["later"]}, degradation=0.005).select_dtypes("number")
    np.testing.assert_allclose(pd.read_csv(folder / "energy.csv")[table.columns], table, rtol=1e-5, atol=1e-5)
    assert json.loads((folder / "metrics.json").read_text())["capacity_mw"] == 8
    assert "warming by" in (tmp_path / "results/sun/report.html").read_text()
