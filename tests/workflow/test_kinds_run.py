"""What `check` accepts, runs: synthetic variables, hours, members and labels through every stage."""

import json

import numpy as np
import pytest
import xarray as xr
import yaml

import sunwind
from running import sunwind as command
from sunwind.core.geometry.places import regular_grid
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

STUDY = """
name: kinds
each: {ssp: [high]}
datasets:
  seen: {variable: [rsds, sfcWind], path: seen.nc, utc_offset: 1}
  hours: {variable: sfcWind, path: hours.nc, step: hour, stamps: start, utc_offset: 1}
  past: {variable: [rsds, sfcWind], path: past.nc}
  runs_{ssp}: {variable: [rsds, sfcWind], path: runs.nc, select: {member: [3, 7]}}
synthesis:
  years: {method: clearness, reference: seen, members: 3, csv: false}
regrid:
  moved: {source: years, target: {resolution: 1}}
radiation:
  sun: {reference: seen, model: years, method: empirical}
regression:
  blend: {reference: seen, predictors: [sun], variable: rsds, apply: all}
wind:
  breeze: {reference: hours, model: past, method: MV, apply: {"{ssp}": "runs_{ssp}"}}
energy:
  farm: {wind: breeze, apply: all, turbine: IEA_Reference_3.4MW_130, hub_height: 110}
"""
PLACES = regular_grid([50.2, 51.2], [4.2, 5.2, 6.2])
TIME = daily_axis(2001, 2004)


def weather(seed, mean=5):
    return xr.merge(
        [shortwave(Weather(seed), TIME, PLACES), wind_speed(Weather(seed + 50), TIME, PLACES, mean)]
    )


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kinds")
    weather(1).to_netcdf(folder / "seen.nc")
    weather(2, mean=6).to_netcdf(folder / "past.nc")
    runs = xr.concat([weather(3, mean=6), weather(4, mean=6.6)], "member").assign_coords(member=[3, 7])
    runs.to_netcdf(folder / "runs.nc")
    days = weather(1)["sfcWind"]
    hours = days.isel(time=np.arange(24 * len(TIME)) // 24)
    hours["time"] = xr.date_range("2000-12-31 23:00", periods=len(hours), freq="h")
    hours.to_netcdf(folder / "hours.nc")
    (folder / "study.yaml").write_text(yaml.safe_dump(yaml.safe_load(STUDY), sort_keys=False))
    assert "blend: `apply: all` makes nothing" in command(folder, "check", "study.yaml")
    command(folder, "run", "study.yaml", "--cores", "2")
    return folder / "results/kinds"


def opened(results, path):
    return xr.open_zarr(results / f"{path}.zarr").load()


def test_synthetic_years_go_through_every_later_stage(results):
    for path in ("regrid/moved", "radiation/sun", "regression/blend"):
        store = opened(results, f"{path}/data")
        assert store["rsds"].dims[:2] == ("member", "time") and store.sizes["member"] == 3
        assert store["rsds"].notnull().all() and (store["rsds"].std("member") > 0).any()
        assert store.attrs["utc_offset"] == 1 and json.loads(store.attrs["kind"])["members"]
    years, moved = opened(results, "synthesis/years/data"), opened(results, "regrid/moved/data")
    alone = sunwind.regrid.apply(opened(results, "regrid/moved/fit"), years.isel(member=2, drop=True), moved)
    np.testing.assert_array_equal(moved["rsds"].isel(member=2), alone["rsds"])


def test_a_role_that_needs_days_takes_the_means_of_the_hours(results):
    assert opened(results, "datasets/hours").sizes["time"] == 24 * len(TIME)
    daily = sunwind.wind.fit(weather(1)["sfcWind"], weather(2, mean=6)["sfcWind"], method="MV")
    expected = sunwind.wind.apply(daily, weather(2, mean=6)["sfcWind"])
    np.testing.assert_allclose(opened(results, "wind/breeze/data")["sfcWind"], expected["sfcWind"], atol=1e-3)


def test_labels_and_members_reach_the_energy(results):
    power = opened(results, "energy/farm/high")
    assert power["member"].values.tolist() == [3, 7]
    assert power["power"].sel(member=7).mean() > 1.1 * power["power"].sel(member=3).mean()
    assert json.loads(power.attrs["kind"])["each"] == {"ssp": "high"}
    total = json.loads((results / "energy/farm/metrics.json").read_text())["total"]["high"]
    assert total["p50_mwh"] == pytest.approx(
        float(power["power"].mean(["member", "time"]).sum()) * 8.766, rel=0.005
    )


def test_what_was_left_out_is_said(results):
    said = " ".join(json.loads((results / "regression/blend/metrics.json").read_text())["warnings"])
    assert "`apply: all` makes nothing" in said and "'sun' has 3 members" in said
