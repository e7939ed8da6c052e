"""Hourly wind and the air's temperature in the energy stage. Winds are synthetic unless a test says otherwise."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pvlib.atmosphere import alt2pres
from scipy import stats

import sunwind
from running import snakemake
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import sites
from sunwind.energy import apply, assess, fit
from sunwind.stages.energy.kernels.yields import DailyPower

PLACES = sites(["a", "b"], [50, 51], [5, 5])
# It throttles in storms, so that its last power is not its rating.
SPEEDS = [3, 6, 12, 20, 25]
POWERS = [0, 500, 2000, 2000, 800]


@pytest.fixture(scope="module")
def curve(tmp_path_factory):
    path = tmp_path_factory.mktemp("curve") / "own.csv"
    pd.DataFrame({"speed (m/s)": SPEEDS, "power (kW)": POWERS}).to_csv(path, index=False)
    return str(path)


def hourly(values, start="2001", calendar="standard", utc_offset=0, name="sfcWind", units="m s-1"):
    time = xr.date_range(start, periods=len(values), freq="h", calendar=calendar)
    coords = {"time": time, **PLACES.coords} | ({"height": 10.0} if name == "sfcWind" else {})
    attrs = {"units": units, "step": "hour", "utc_offset": utc_offset}
    return xr.DataArray(np.float32(values), coords, ("time", "site"), name, attrs)


def blowing(seed=0, hours=2 * 8760, scale=6, **axis):
    return hourly(scale * np.random.default_rng(seed).weibull(2, (hours, 2)), **axis)


def seasons():
    celsius = 10 - 12 * np.cos(2 * np.pi * np.arange(8760) / 8760)
    return hourly(celsius[:, None] + [0, 8], name="tas", units="degC")


def by_hand(wind, hub_height=100, density=1.225):
    """One turbine's kW, at a shear of 1/7."""
    hub = np.asarray(wind, float) * (hub_height / 10) ** (1 / 7)
    return np.interp(hub * (density / 1.225) ** (1 / 3), SPEEDS, POWERS) * (hub <= 25)


def density_by_hand(tas, months, elevation, hub_height):
    kelvin = tas.groupby("time.month").mean().sel(month=months).values + 273.15 - 0.0065 * (hub_height - 2)
    return alt2pres(elevation + hub_height) / (287.05 * kelvin)


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
def test_each_hour_meets_the_curve_as_it_is(curve, calendar):
    wind = blowing(hours=8640 if calendar == "360_day" else 8760, calendar=calendar)
    plant = fit(wind, curve, 100, count=3)
    result = apply(plant, wind, losses=0.1, tariff=0.07).compute()
    expected = 3 * 0.9 * by_hand(wind)
    np.testing.assert_allclose(result["power"], expected, atol=0.01)
    np.testing.assert_allclose(result["revenue"], 0.07 * expected, atol=0.001)
    assert result["revenue"].attrs["units"] == "h-1"
    assert result.attrs["step"] == result["power"].attrs["step"] == "hour"
    assert result.indexes["time"].equals(wind.indexes["time"])
    table = assess(plant, wind, losses=0.1)
    np.testing.assert_allclose(table["p50_mwh"][1:], 8.766 * expected.mean(axis=0), rtol=1e-3)
    assert table["years"].tolist() == [1, 1, 1]


def test_hours_of_steady_days_equal_those_days_without_a_spread(curve):
    values = 6 * np.random.default_rng(0).weibull(2, (3 * 365, 2))
    hours = hourly(np.repeat(values, 24, axis=0), "2000-12-31 22:00", utc_offset=2)
    days = hourly(values).assign_coords(time=xr.date_range("2001", "2003-12-31")).assign_attrs(step="day")
    expected = assess(fit(days, curve, 100, spread=(0, 0)), days).select_dtypes("number")
    whole = hours.to_dataset().assign_attrs(step="hour", utc_offset=2, variable="sfcWind")
    for wind in (hours, whole):
        plant = fit(wind, curve, 100)
        pd.testing.assert_frame_equal(assess(plant, wind).select_dtypes("number"), expected, rtol=1e-4)
        assert apply(plant, wind)["power"].attrs["utc_offset"] == 2


def test_means_that_xarray_took_are_days(curve):
    hours = blowing(hours=8760)
    days = hours.resample(time="D").mean(keep_attrs=True)
    plant = fit(hours, curve, 100)
    result = apply(plant, days)
    assert result["revenue"].attrs["units"] == "day-1"
    np.testing.assert_allclose(result["power"], apply(fit(days, curve, 100), days)["power"], rtol=1e-5)
    assert "Some winds are hourly" in assess(plant, hours, {"later": days}).attrs["warnings"]


def test_members_and_futures(curve):
    wind = xr.concat([blowing(0), blowing(1)], "member").assign_coords(member=["r1", "r2"])
    later = blowing(2, scale=5, start="2051")
    plant = fit(wind, curve, 100).compute()
    np.testing.assert_allclose(apply(plant, wind)["power"], by_hand(wind), atol=0.01)
    present, future = assess(plant, wind, {"later": later}).iloc[[0, 3]].to_dict("records")
    years = 8.766 * by_hand(wind).sum(axis=-1).reshape(4, 8760).mean(axis=1)
    assert present["years"] == 4
    assert present["p50_mwh"] == pytest.approx(years.mean(), rel=1e-3)
    assert present["sd_years_mwh"] == pytest.approx(years.std(ddof=1), rel=0.05)
    change = by_hand(later).mean() / by_hand(wind).mean() - 1
    assert future["change_percent"] == pytest.approx(100 * change, abs=0.05)


def test_a_gap_is_missing_and_its_day_does_not_count(curve):
    whole = blowing()
    gap = np.isin(np.arange(len(whole)), [5, 3000, *range(9000, 9100)])
    plant = fit(whole, curve, 100, air_density=1.1).compute()
    kept = np.repeat(~gap.reshape(-1, 24).any(axis=1), 24)
    expected = 8.766 * by_hand(whole, density=1.1)[kept].mean(axis=0)
    blank = whole.where(xr.DataArray(~gap, dims="time"))
    np.testing.assert_array_equal(apply(plant, blank)["power"].isnull().all("site"), gap)
    for wind in (blank, whole[~gap]):
        table = assess(plant, wind)
        np.testing.assert_allclose(table["p50_mwh"][1:], expected, rtol=1e-3)
        assert "with a gap" not in table.attrs["warnings"]


def test_scattered_gaps_say_what_they_cost(curve):
    wind = blowing()
    hour = xr.DataArray(np.arange(len(wind)), dims="time")
    plant = fit(wind, curve, 100).compute()
    assert "Up to 49 % of a place's hours" in assess(plant, wind.where(hour % 48 != 0)).attrs["warnings"]
    with pytest.raises(sunwind.InputError, match="only days with all their hours"):
        assess(plant, wind.where(hour % 24 != 0))


def test_a_spread_is_not_used_and_says_so(curve):
    wind = blowing(hours=240)
    plant = fit(wind, curve, 100, spread=(0.3, 0.3))
    assert "taken as it is" in plant.attrs["warnings"]
    np.testing.assert_allclose(apply(plant, wind)["power"], by_hand(wind), atol=0.01)


def test_a_fitted_shear_keeps_its_noise(curve):
    wind = blowing(hours=8760)
    noise = np.exp(0.1 * np.random.default_rng(1).normal(size=(365, 1))).repeat(24, axis=0)
    upper = wind.copy(data=wind.values * 10 ** (1 / 7) * noise).assign_coords(height=100.0)
    plant = fit(wind, curve, 100, shear=xr.concat([wind, upper], "height")).compute()
    result = apply(plant, wind).isel(time=slice(200), site=0)
    deviation = float(plant["shear_residual_sd"][0])
    factors = np.exp(deviation * stats.norm.ppf(np.linspace(0.001, 0.999, 500)) - deviation**2 / 2)
    expected = by_hand(result["hub_wind"].values[:, None] * factors, hub_height=10).mean(axis=1)
    np.testing.assert_allclose(result["power"], expected, atol=10)
    assert assess(plant, wind)["sd_shear_mwh"][0] > 0


def test_farms_have_their_own_hub_and_air(curve, tmp_path):
    farms = tmp_path / "farms.csv"
    farms.write_text("farm,place,hub_height,count,elevation\nHigh,b,120,2,1800\nLow,a,80,5,0\n")
    wind = blowing(scale=9)
    power = apply(fit(wind, curve, farms=farms, temperature=seasons()), wind)["power"]
    for farm, site, hub, count, elevation in (("High", "b", 120, 2, 1800), ("Low", "a", 80, 5, 0)):
        density = density_by_hand(seasons().sel(site=site), wind["time.month"].values, elevation, hub)
        expected = count * by_hand(wind.sel(site=site), hub, density)
        np.testing.assert_allclose(power.sel(site=farm), expected, atol=0.5)


@given(st.floats(0, 40), st.floats(0.75, 1.1))
def test_other_air_keeps_the_rating_and_the_cut_out(speed, factor):
    table = DailyPower(np.array(SPEEDS, float), np.array(POWERS, float))
    mean = np.array([speed, 25.5])
    for beside in (0, 0.2):
        power = table.in_other_air(np.r_[mean, 8], np.array([0, 0, beside]), np.full(3, factor))
        np.testing.assert_allclose(power[:2], by_hand(mean, 10, 1.225 * factor**3), atol=1e-6)


@pytest.mark.parametrize("marker", [-999, 999])
def test_a_marker_of_missing_values_is_refused(curve, marker):
    wind = blowing(hours=48)
    marked = wind.where(wind["time"] != wind["time"][5], marker)
    with pytest.raises(InputError, match="marks missing values"):
        apply(fit(wind, curve, 100), marked).compute()


@pytest.mark.slow
def test_a_study_takes_hours_members_farms_and_temperature(curve, tmp_path):
    wind = xr.concat([blowing(0), blowing(1)], "member").assign_coords(member=["r1", "r2"])
    later = blowing(2, hours=8760, scale=5, start="2051")
    for name, data in {"runs": wind, "later": later, "warmth": seasons()}.items():
        data.drop_attrs(deep=False).assign_attrs(units=data.units).to_netcdf(tmp_path / f"{name}.nc")
    (tmp_path / "farms.csv").write_text("farm,place,count,elevation\nHigh,b,2,1800\nLow,a,1,0\n")
    hours = {"step": "hour", "stamps": "start"}
    study = {
        "name": "s",
        "execution": {"tiles": 2},
        "datasets": {
            "runs": {"variable": "sfcWind", "path": "runs.nc", "select": {"member": ["r1", "r2"]}, **hours},
            "later": {"variable": "sfcWind", "path": "later.nc", **hours},
            "warmth": {"variable": "tas", "path": "warmth.nc", **hours},
        },
        "energy": {
            "e": {
                "wind": "runs",
                "apply": {"later": "later"},
                "temperature": "warmth",
                "farms": "farms.csv",
                "turbine": curve,
                "hub_height": 100,
            }
        },
    }
    snakemake(tmp_path, "energy", study=study)
    results = tmp_path / "results/s/energy/e"
    metrics = json.loads((results / "metrics.json").read_text())
    assert "same density of air" in (results / "work/section.json").read_text()
    for label, source in {"data": wind, "later": later}.items():
        store = xr.open_zarr(results / f"{label}.zarr")
        assert store.attrs["step"] == "hour" and "time_bnds" in store.coords
        density = density_by_hand(seasons().sel(site="b"), source["time.month"].values, 1800, 100)
        expected = 2 * by_hand(source.sel(site="b"), density=density)
        np.testing.assert_allclose(store["power"].sel(site="High"), expected, atol=0.5)
        found = metrics["places"][0]["periods"][label]["p50_mwh"]
        assert found == pytest.approx(8.766 * expected.mean(), rel=1e-3)
