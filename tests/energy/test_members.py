"""Members go through the energy stage. All winds are synthetic."""

import json

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from running import snakemake
from sunwind.core.geometry.places import sites
from sunwind.energy import apply, assess, fit
from sunwind.synthetic.weather import daily_axis, labelled

PLANT = {"turbine": "IEA_Reference_3.4MW_130", "hub_height": 100}
PLACES = sites(["a", "b"], [50, 51], [5, 5])


def run(seed, years=4, mean=5, calendar="noleap"):
    time = daily_axis(2001, 2000 + years, calendar)
    values = np.random.default_rng(seed).gamma(8, mean / 8, (len(time), PLACES.size))
    return labelled(values, "sfcWind", time, PLACES).assign_coords(height=100.0)


def as_members(*runs):
    return xr.concat(runs, "member").assign_coords(member=[f"r{n}" for n in range(len(runs))])


def resting_on(wind, **years):
    return wind.assign_coords({name: ("site", [count] * 2) for name, count in years.items()})


def total(wind, **keys):
    return assess(fit(wind, **PLANT, **keys), wind).iloc[0]


MEMBERS = as_members(*map(run, range(5)))


def test_each_member_is_applied_alone_with_one_fit_to_all():
    wind = as_members(run(0, mean=4), run(1, mean=8))
    plant = fit(wind, **PLANT)
    np.testing.assert_allclose(plant["spread_floor"], 0.2 * wind.mean(["member", "time"]), rtol=1e-5)
    power = apply(plant, wind)["power"]
    assert power.dims == ("member", "time", "site")
    np.testing.assert_array_equal(power.sel(member="r1"), apply(plant, wind.sel(member="r1"))["power"])


def test_members_are_further_years_of_the_spread_but_not_of_the_mean():
    plant = fit(MEMBERS, **PLANT).compute()
    years = apply(plant, MEMBERS)["power"].sum("site").groupby("time.year").mean().values * 8.766
    deviation = years.std(ddof=1)
    table = assess(plant, MEMBERS)
    found = table.iloc[0]
    assert found["years"] == 20
    assert found["p50_mwh"] == pytest.approx(years.mean(), rel=1e-5)
    # The members' chance correlation is known to 1 %, and may cost a few per cent of their years.
    assert found["sd_years_mwh"] == pytest.approx(deviation, rel=0.01)
    assert found["sd_record_mwh"] == pytest.approx(deviation / np.sqrt(4), rel=0.01)
    assert "one member's 4 year(s)" in table.attrs["warnings"]
    assert "share much" not in table.attrs["warnings"]


def test_the_reference_behind_members_counts_once():
    table = assess(fit(MEMBERS, **PLANT), resting_on(MEMBERS, reference_years=3.0))
    found = table.iloc[0]
    assert (found["sd_reference_mwh"] / found["sd_years_mwh"]) ** 2 == pytest.approx(1 / 3)
    assert (found["sd_record_mwh"] / found["sd_years_mwh"]) ** 2 == pytest.approx(1 / 20, rel=0.15)
    assert "no known reference" not in table.attrs["warnings"]


@pytest.mark.parametrize("years", [1, 8])
def test_copies_of_one_run_tell_nothing_new(years):
    one = resting_on(run(0, years), reference_years=2.0, model_years=2.0)
    table = assess(fit(one, **PLANT), as_members(one, one, one))
    columns = [name for name in table if name.endswith("_mwh")]
    np.testing.assert_allclose(
        table.iloc[0][columns].astype(float), total(one)[columns].astype(float), rtol=1e-6
    )
    assert f"their {3 * years} years count as {years}." in table.attrs["warnings"]


def test_members_of_a_single_year_give_a_spread():
    found = total(as_members(*(run(seed, years=1) for seed in range(6))))
    assert found["sd_record_mwh"] == pytest.approx(found["sd_years_mwh"])
    assert found["p90_mwh"] < found["p50_mwh"] - stats.norm.ppf(0.9) * np.sqrt(2) * found["sd_years_mwh"]


def test_members_count_by_their_days_and_an_empty_one_for_nothing():
    short = run(1, mean=7).where(run(1)["time"].dt.year == 2001)
    plant = fit(run(0), **PLANT).compute()
    wind = as_members(np.nan * short, run(0), short).assign_attrs(units="m s-1")
    found = assess(plant, wind).iloc[0]
    assert found["years"] == 5
    mean = apply(plant, wind)["power"].mean(["member", "time"]).sum()
    assert found["p50_mwh"] == pytest.approx(float(mean) * 8.766, rel=1e-5)


def test_the_members_of_a_future_make_its_change_surer():
    present, future = assess(fit(run(9), **PLANT), run(9), {"later": MEMBERS}).iloc[[0, 3]].to_dict("records")
    expected = np.sqrt(present["sd_years_mwh"] ** 2 / 4 + future["sd_years_mwh"] ** 2 / 20)
    assert future["change_sd_years_mwh"] == pytest.approx(expected, rel=0.05)


def test_each_member_of_a_prediction_brings_its_own_error():
    speed = as_members(run(0), run(1))
    width = xr.DataArray([0, 3], dims="member")
    wind = xr.Dataset({"sfcWind": speed, "sfcWind_lower": speed - width, "sfcWind_upper": speed + width})
    wind.attrs["variable"] = "sfcWind"
    plant = fit(wind, **PLANT).compute()
    alone = [assess(plant, wind.isel(member=n))["p50_mwh"] for n in (0, 1)]
    np.testing.assert_allclose(assess(plant, wind)["p50_mwh"], np.mean(alone, axis=0))


@pytest.mark.slow
def test_a_study_takes_adjusted_members_to_the_report(tmp_path):
    MEMBERS.to_netcdf(tmp_path / "runs.nc")
    run(9, mean=6).to_netcdf(tmp_path / "seen.nc")
    study = {
        "name": "s",
        "execution": {"tiles": 2},
        "datasets": {
            "seen": {"variable": "sfcWind", "path": "seen.nc"},
            "runs": {"variable": "sfcWind", "path": "runs.nc", "select": {"member": ["r0", "r1", "r2"]}},
        },
        "wind": {"adjusted": {"reference": "seen", "model": "runs", "method": "M"}},
        "energy": {"e": {"wind": "adjusted", "apply": {"measured": "seen"}, **PLANT}},
    }
    snakemake(tmp_path, "energy", study=study)
    results = tmp_path / "results/s"
    adjusted = xr.open_zarr(results / "wind/adjusted/data.zarr").load()
    plant = fit(adjusted, **PLANT)
    power = xr.open_zarr(results / "energy/e/data.zarr")["power"]
    np.testing.assert_array_equal(power, apply(plant, adjusted)["power"])
    found = json.loads((results / "energy/e/metrics.json").read_text())["total"]["data"]
    assert found["years"] == 12
    assert found["p90_10y_mwh"] == pytest.approx(assess(plant, adjusted)["p90_10y_mwh"][0])
    assert np.hypot(found["sd_record_mwh"], found["sd_reference_mwh"]) >= found["sd_years_mwh"] / np.sqrt(
        4.01
    )
    assert "12 complete years of 3 members" in (results / "energy/e/work/section.json").read_text()
