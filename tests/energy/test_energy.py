import csv
import json

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from running import jobs_of, snakemake
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.energy.applying import apply
from sunwind.stages.energy.assessment import assess
from sunwind.stages.energy.curves import load_curve
from sunwind.stages.energy.fitting import fit
from sunwind.stages.energy.kernels.profile import fit_shear
from sunwind.stages.energy.kernels.yields import DailyPower
from sunwind.stages.energy.metrics import summarise
from sunwind.stages.energy.spec import Energy, packaged_curves
from sunwind.store.reading import open_store
from sunwind.store.writing import write_store
from sunwind.synthetic.weather import daily_axis, labelled

IEA = "IEA_Reference_3.4MW_130"
CURVE = load_curve(IEA)
TABLE = DailyPower(CURVE.speed, CURVE.power)
PAIR = sites(["a", "b"], [50, 50.2], [5, 5.2])
HEIGHTS = np.array([10.0, 40, 80])


def wind(places=PAIR, years=4, calendar="noleap", speed=None, seed=0):
    time = daily_axis(2001, 2000 + years, calendar)
    values = np.random.default_rng(seed).gamma(6, 0.8, (len(time), places.size))
    values = values if speed is None else np.full_like(values, speed)
    return labelled(values, "sfcWind", time, places).assign_coords(height=10.0)


def mast(shear=0.2, noise=0.1, seed=1):
    low = wind(sites(["mast"], [50], [5]), years=1, seed=seed).drop_vars("height")
    rise = xr.DataArray(HEIGHTS / 10, {"height": HEIGHTS})
    eta = np.random.default_rng(seed + 1000).normal(-(noise**2) / 2, noise, (365, 1, 3)) * [0, 1, 1]
    return (low * rise**shear * np.exp(eta)).transpose("time", "height", "site").rename("sfcWind")


def written(folder, text, name="table.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)


@given(st.floats(2, 30), st.floats(0.05, 1))
def test_the_table_matches_quadrature(mean, variation):
    speeds = stats.gamma(variation**-2, scale=mean * variation**2).ppf((np.arange(20_000) + 0.5) / 20_000)
    exact = np.interp(speeds, CURVE.speed, CURVE.power, left=0, right=0).mean()
    assert TABLE(np.array([mean]), np.array([variation]))[0] == pytest.approx(exact, abs=0.003 * CURVE.rated)


def test_every_packaged_curve_loads_and_keeps_to_its_rating():
    curves = [load_curve(name) for name in packaged_curves()]
    assert len(curves) > 50
    for curve in curves:
        assert (np.diff(curve.speed) > 0).all()
        assert curve.power.min() >= 0
        assert 0.5 < curve.power.max() / curve.rated <= 1


@pytest.mark.parametrize(
    "text",
    [
        "speed,power (kW)\n2,-5\n3,0\n13,2000\n25,2000\n",
        "Wind Speed [m/s];Power [MW]\n3;0\n13;2,0\n25;2,0\n30;0\n",
        "wind_speed_ms,power_W\n25,2000000\n25,0\n3,0\n13,2000000\n",
        "v,P\nkm/h,kW\n10.8,0\n46.8,2000\n90,2000\n",
    ],
)
def test_a_users_curve_in_any_units_stops_at_cut_out(tmp_path, text):
    data = wind(years=1)
    data[:6, 0] = [0, 2, 8, 24.9, 25.5, np.nan]
    state = fit(data, written(tmp_path, text), 10, spread=(0, 0), count=3)
    result = apply(state, data, losses=0.1, tariff=0.5).isel(site=0, time=slice(6))
    np.testing.assert_allclose(result["power"], 2.7 * np.array([0, 0, 1000, 2000, 0, np.nan]), rtol=1e-5)
    np.testing.assert_allclose(result["revenue"], 12 * result["power"], rtol=1e-6)


def test_doubtful_curves_and_names(tmp_path):
    with pytest.raises(InputError, match="looks like MW"):
        load_curve(written(tmp_path, "speed,power\n3,0\n13,2\n25,2\n"))
    short = written(tmp_path, "speed,kW\n3,0\n13,2000\n")
    assert "cut_out" in load_curve(short).notes[0]
    assert load_curve(short, cut_out=25).speed[-1] == 25
    with pytest.raises(ValidationError, match=f"Did you mean '{IEA}'"):
        Energy(wind="w", turbine="IEA_Reference_3.4MW", hub_height=100)


def test_the_shears_error_is_its_spread_over_records():
    fits = np.array([fit_shear(mast(seed=seed).values[..., 0], HEIGHTS) for seed in range(250)])
    # Four standard errors of a mean, and of a deviation.
    assert fits[:, 0].mean() == pytest.approx(0.2, abs=4 * fits[:, 0].std() / np.sqrt(len(fits)))
    assert fits[:, 0].std() == pytest.approx(fits[:, 1].mean(), rel=4 / np.sqrt(2 * len(fits)))
    assert fits[:, 2].mean() == pytest.approx(0.1, rel=0.03)


def test_noise_does_not_inflate_the_mean():
    profile = mast(noise=0.4)
    low = profile.sel(height=10)
    hub_wind = apply(fit(low, IEA, 80, shear=profile), low)["hub_wind"]
    # The line through three heights misses the top by 0.9 % (one standard error).
    # A noise with a median of 1 would add 8 %.
    assert float(hub_wind.mean()) == pytest.approx(float(profile.sel(height=80).mean()), rel=0.04)


def test_the_draws_match_a_simulation_of_every_day():
    data, random = wind(years=1), np.random.default_rng(3)
    state = fit(data, IEA, 100, shear=mast(), spread=(0, 0)).compute()
    ours = assess(state, {"data": data}).periods["data"]
    shear, error, noise = (float(state[name][0]) for name in ("shear", "shear_se", "shear_residual_sd"))
    eta = random.normal(-(noise**2) / 2, noise, (2000, *data.shape))
    speeds = data.values * 10 ** random.normal(shear, error, (2000, 1, 1)) * np.exp(eta)
    energy = TABLE.at(speeds).mean(axis=1).sum(axis=1) * 8.766
    assert ours["p50_mwh"][-1] == pytest.approx(energy.mean(), rel=0.003)
    assert ours["sd_shear_mwh"][-1] == pytest.approx(energy.std(), rel=4 * np.sqrt(1 / 2000 + 1 / 4000))


def test_calendars_and_gaps_cost_no_energy():
    whole = wind(speed=6)
    gappy = whole.where(np.random.default_rng(0).random(whole.shape) > 0.05)
    gappy[:200] = np.nan
    winds = {"data": whole, "short": wind(calendar="360_day", speed=6), "gappy": gappy}
    state = fit(whole, IEA, 10, spread=(0, 0))
    for period in assess(state, winds).periods.values():
        for key in ("p50_mwh", "p90_mwh"):
            np.testing.assert_allclose(period[key], np.array([1, 1, 2]) * TABLE.at(6) * 8.766, rtol=1e-5)


def test_p90_and_the_change_follow_from_the_years():
    data = wind(years=5)  # too few to show persistence or a trend
    state = fit(data, IEA, 100)
    now, then = assess(state, {"data": data, "more": data * 1.1}).periods.values()
    years = apply(state, data)["power"].sum("site").groupby("time.year").mean().values * 8.766
    expected = stats.t(4, years.mean(), years.std(ddof=1) * np.sqrt(1 + 1 / 5)).ppf(0.1)
    assert now["p90_mwh"][-1] == pytest.approx(expected, rel=1e-5)
    more = float(apply(state, data * 1.1)["revenue"].sum("site").mean()) * 365.25
    assert then["change_revenue"][-1] == pytest.approx(more - years.mean() * 50, rel=1e-4)


def test_results_are_lazy_and_alike_in_any_tile():
    data = wind(regular_grid(50 + np.arange(18) / 50, 5 + np.arange(18) / 50), years=1)
    data[:, 0, 0] = np.nan
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed")):
        state = fit(data, IEA, 100, shear=mast())
        result = apply(state, data)
    part = data[:, 14:, 14:]
    alone = apply(fit(part, IEA, 100, shear=mast()), part.astype(float).sortby("lat", ascending=False))
    np.testing.assert_allclose(result["power"][:, 14:, 14:], alone["power"], rtol=1e-6)
    assert int(result["power"].isnull().sum()) == 365
    assert "1 of the 324 places" in assess(state, {"data": data}).warnings[-1]


def test_spacing_fills_cells():
    state = fit(wind(regular_grid([60, 60.1], [5, 5.1]), years=1), IEA, 100, spacing=10)
    assert float(state["count"][0, 0]) == pytest.approx(11.12 * 5.56 / 1.3**2, rel=1e-3)
    with pytest.raises(InputError, match="needs a grid"):
        fit(wind(), IEA, 100, spacing=10)


def test_farms_by_id_or_position(tmp_path):
    text = "name,place,lat,lon,Hub height (m),count\nx,b,,,100,2\nx,,50.01,5,,1\n"
    data = wind()
    power = apply(fit(data, IEA, 100, farms=written(tmp_path, text)), data)["power"]
    assert list(power["site"].values) == ["x", "x (2)"]
    np.testing.assert_allclose(
        power, apply(fit(data, IEA, 100), data)["power"].values[:, ::-1] * [2, 1], rtol=1e-6
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n50,5\n20,5\n", "line 3.* km from the nearest wind"),
        ("place,count\nc,1\n", "is no site"),
        ("place,count\na,-1\n", "is no number from 1"),
        ("farm,place,count\nx,a,ten\ny,b,2\n", "line 2.*is no number"),
        ("place,turbine,count\na,IEA_Reference_3.4,1\n", "Did you mean"),
    ],
)
def test_bad_farms_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        fit(wind(), IEA, 100, farms=written(tmp_path, text))


def test_ingest_keeps_the_spread_that_energy_fits(tmp_path):
    means = np.random.default_rng(0).uniform(4, 12, 40)
    deviations = 0.15 * means.mean() + 0.2 * means
    hourly = (means[:, None] + deviations[:, None] * np.tile([1, -1], 12)).ravel()
    times = pd.date_range("2001-01-01 00:30", periods=len(hourly), freq="h")
    pd.DataFrame({"time": times, "lat": 50, "lon": 5, "speed": hourly}).to_csv(
        tmp_path / "m.csv", index=False
    )
    spec = Dataset(variable="sfcWind", path="m.csv", field="speed", units="m/s", keep_spread=True)
    record = ingest(spec, [tmp_path / "m.csv"], tmp_path)
    np.testing.assert_allclose(record["sfcWind_spread"].values.ravel(), deviations, rtol=1e-4)
    state = fit(wind(speed=10), IEA, 10, spread=record)
    np.testing.assert_allclose([state["spread_floor"][0], state["spread_share"][0]], [1.5, 0.2], rtol=1e-3)


@pytest.mark.slow
def test_a_study_goes_from_kriged_wind_to_a_spreadsheet(tmp_path):
    data = wind(regular_grid([50, 50.5, 51], [5, 5.5, 6]), years=3)
    (0.2 * data + 0.8 * data[:, 0, 0].variable).assign_attrs(units="m s-1").to_netcdf(tmp_path / "wind.nc")
    mast().assign_attrs(units="m s-1").to_netcdf(tmp_path / "mast.nc")
    written(tmp_path, "speed,kW\n3,0\n13,2000\n25,2000\n", "own.csv")
    farms = f"farm,lat,lon,turbine,hub_height,count\n=1+1,50.2,5.2,own.csv,80,3\nSão,50.7,5.7,{IEA},110,2\n"
    study = {
        "name": "s",
        "datasets": {name: {"variable": "sfcWind", "path": f"{name}.nc"} for name in ("wind", "mast")},
        "regrid": {"fine": {"source": "wind", "target": {"resolution": 0.25}, "covariance": "exponential"}},
        "energy": {"e": {"wind": "fine", "shear": "mast", "farms": written(tmp_path, farms)}},
    }
    snakemake(tmp_path, "energy", study=study)
    folder = tmp_path / "results/s/energy/e"
    total = json.loads((folder / "metrics.json").read_text())["total"]["data"]
    power = open_store(folder / "data.zarr")["power"]
    assert total["capacity_factor"] == pytest.approx(float(power.sum("site").mean()) / 12_740, rel=1e-4)
    assert total["sd_shear_mwh"] > 0
    text = (folder / "energy.csv").read_text(encoding="utf-8")
    assert text[0] == "\ufeff"
    assert [row["place"] for row in csv.DictReader(text[1:].splitlines())] == ["total", "'=1+1", "São"]
    written(tmp_path, "speed,kW\n3,0\n13,2500\n25,2500\n", "own.csv")
    assert "energy_fit" in jobs_of(tmp_path, "energy", study=study)


def test_farms_at_sites_go_through_stores(tmp_path):
    write_store(wind().to_dataset(), tmp_path / "wind.zarr")
    data = open_store(tmp_path / "wind.zarr")["sfcWind"]
    write_store(fit(data, IEA, 100, farms=written(tmp_path, "place,count\nb,2\n")), tmp_path / "fit.zarr")
    state = open_store(tmp_path / "fit.zarr")
    expected = 2 * apply(fit(data, IEA, 100), data)["power"].sel(site=["b"])
    np.testing.assert_allclose(apply(state, data.isel(site=[1, 0]))["power"], expected, rtol=1e-6)
    assert summarise(state, assess(state, {"data": data}), 0, 0.05, [])["places"][0]["place"] == "b"


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("farm,place\nNorth,a\nSouth,b\n", [7, 7]),
        ("place\na\nb\n", [7, 7]),
        ("Our farms by place\n\nplace;turbine\na;\nb;NREL_Reference_5MW_126\n", [7, 7]),
        ("place count\na 1\nb 2\n", [1, 2]),
        ("farm,place,count\nNorth,a,\nWest,a,2\nEast side,b,\n", [7, 2, 7]),
        ("farm,place,lat,lon\nSouth,b,,\nNorth,,50,5\nEast,b,,\n", [7, 7, 7]),
        ("farm,place,No. of turbines\n#1 North,a,1\n# old,a,9\nTotal,b,2\nTotal,,3\nSource: us\n", [1, 2]),
    ],
)
def test_no_farm_is_lost_for_want_of_numbers(tmp_path, text, counts):
    state = fit(wind(years=1), IEA, 100, count=7, farms=written(tmp_path, text))
    assert list(state["count"].values) == counts


def test_farms_in_feet_and_with_unknown_columns(tmp_path):
    state = fit(
        wind(years=1), IEA, farms=written(tmp_path, "place,count,hub height (ft),losses\na,1,328,0.1\n")
    )
    assert float(state["hub_height"][0]) == pytest.approx(100, abs=0.1)
    assert "not used: 'losses'" in state.attrs["warnings"]


@pytest.mark.parametrize(
    ("text", "powers"),
    [
        ("Vitesse (m/s);Puissance (kW)\n3;0\n8;950\n13;2.000\n25;2.000\n", [0, 950, 2000]),
        (
            "Wind (m/s),Speed (rpm),Sound power (dB),kW\n3,5,90,0\n8,9,99,950\n13,12,105,2000\n",
            [0, 950, 2000],
        ),
        ("speed,kW\n0,\n1,-\n3,0\n8,5.123\n13,100\n26,\n", [0, 5.123, 100]),
        ("speed,kW,sd (m/s)\n0,0,1\n3,0,1\n3,50,1\n8,950,1\n13,2000,1\n", [0, 950, 2000]),
    ],
)
def test_curves_from_data_sheets(tmp_path, text, powers):
    curve = load_curve(written(tmp_path, text))
    np.testing.assert_allclose(np.interp([2.5, 8, 13], curve.speed, curve.power, left=0), powers)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed,power (%)\n3,0\n13,100\n25,100\n", "as a share"),
        ("speed,kW\n10,0\n47,2000\n90,2000\n", "does not look like m s-1"),
        ("speed,kW\n3,10\n8,\n13,2000\n25,2000\n", "line 3.*is no number"),
        ('speed,kW\n3,0\n13,"2,000"\n25,"2,000"\n', "Leave it out"),
    ],
)
def test_misleading_curves_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_curve(written(tmp_path, text))


def test_a_slip_in_a_curve_is_named(tmp_path):
    assert "at 12 " in load_curve(written(tmp_path, "speed,kW\n3,5\n12,20000\n13,2000\n25,2000\n")).notes[0]


def test_a_sensor_that_reads_zero_does_not_bend_the_shear():
    speeds = mast(noise=0).values[..., 0].copy()
    speeds[300:, 2] = 0
    assert fit_shear(speeds, HEIGHTS)[0] == pytest.approx(0.2, abs=0.002)


def test_doubtful_masts_are_named():
    data = wind(years=1)
    assert "only 2 calendar month" in fit(data, IEA, 100, shear=mast()[:59]).attrs["warnings"]
    swapped = fit(data, IEA, 100, shear=mast().assign_coords(height=HEIGHTS[::-1]))
    assert any("is unusual" in text for text in assess(swapped, {"data": data}).warnings)


def test_wind_at_the_hub_owes_nothing_to_the_shear():
    data = wind(years=1)
    fitted, plain = (
        assess(fit(data, IEA, 10, shear=one), {"data": data}).periods["data"] for one in (mast(), 0)
    )
    np.testing.assert_allclose(fitted["p50_mwh"], plain["p50_mwh"], rtol=1e-6)
    np.testing.assert_allclose(fitted["sd_shear_mwh"], 0, atol=0.01)


def test_a_shear_may_be_a_fraction():
    assert Energy(wind="w", turbine=IEA, hub_height=100, shear="1/5").shear == 0.2


def test_a_spread_without_its_dataset_is_refused():
    with pytest.raises(InputError, match="whole dataset"):
        fit(wind(), IEA, 100, spread=wind())
