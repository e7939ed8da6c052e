"""`step: hour`, and the daily means of hours. The data is synthetic, but for the last test."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import sunwind
from sunwind.core.errors import InputError
from sunwind.inputs.ingest import blocks, retile
from sunwind.store.days import daily_means

HOUR = np.timedelta64(1, "h")
pytestmark = pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")  # within pvlib


def sunshine(time, lat=52.0, lon=5.0):
    """A hazy sky at these instants, by pvlib's position of the sun."""
    from pvlib.solarposition import ephemeris

    height = np.sin(np.radians(ephemeris(time.tz_localize("UTC"), lat, lon)["elevation"].to_numpy()))
    coords = {"time": time, "lat": [lat], "lon": [lon]}
    return xr.DataArray(700 * height.clip(0)[:, None, None], coords, name="rsds", attrs={"units": "W m-2"})


def sunny_hours(days=30, start="2001-05-01"):
    """The true means of the hours, stamped at their start."""
    minutes = sunshine(pd.date_range(f"{start} 00:02:30", periods=days * 288, freq="5min"))
    means = minutes.coarsen(time=12).mean().assign_attrs(minutes.attrs)
    return means.assign_coords(time=pd.date_range(start, periods=24 * days, freq="h"))


@pytest.mark.parametrize(("stamps", "minutes"), [("start", 0), ("middle", 30), ("end", 60), (None, 30)])
def test_hours_are_stamped_at_their_start(grid, read, stamps, minutes):
    truth = grid(steps=50, freq="h", start="2001-01-01 07:00")
    given = truth.assign_coords(time=truth["time"] + np.timedelta64(minutes, "m"))
    result = read(given, step="hour", stamps=stamps, height=10)
    assert_array_equal(result["time"], truth["time"])
    assert_array_equal(result["sfcWind"], truth)
    assert_array_equal(result["time_bnds"], truth["time"].values[:, None] + HOUR * np.arange(2))
    assert (result.attrs["step"], result.attrs.get("warnings")) == ("hour", None)


def test_finer_input_is_averaged_and_an_incomplete_hour_is_counted(grid, read):
    data = grid(steps=6 * 48, freq="10min")
    expected = data.coarsen(time=6).mean().values
    data[7, 0, 0] = np.nan
    data[60:72, 1, 1] = np.nan
    data[100, 2, 0] = 500
    result = read(data.drop_isel(time=range(120, 126)), step="hour", stamps="start")
    expected[1, 0, 0] = expected[10:12, 1, 1] = expected[16, 2, 0] = expected[20] = np.nan
    assert_allclose(result["sfcWind"], expected, rtol=1e-6)
    for said in (
        "8 of 288 hourly values have no data",
        "1 of 288 hourly values lack",
        "1 of 288 hourly values are phys",
    ):
        assert said in result.warnings
    lenient = read(data, step="hour", stamps="start", completeness=0.8)
    assert lenient["sfcWind"][1, 0, 0] == pytest.approx(np.nanmean(data[6:12, 0, 0]))
    assert "2 of 288 hourly values lack some of their steps, as" in lenient.warnings


@pytest.mark.parametrize(("freq", "said"), [("3h", "in 3 hours"), ("D", "a day"), ("MS", "in 744 hours")])
def test_coarser_input_is_refused(grid, read, freq, said):
    with pytest.raises(InputError, match=f"one value {said}, which cannot give hours"):
        read(grid(freq=freq), step="hour")


def test_a_stretch_of_rarer_reports_is_not_spread_over_hours(grid, read):
    data = grid(steps=240, freq="h")
    result = read(data.isel(time=[*range(0, 72, 3), *range(72, 240)]), step="hour")
    assert result["sfcWind"][:72, 0, 0].count() == 24
    assert "288 of 1,440 hourly values have no data" in result.warnings
    assert "counts for the hour of UTC in which its stamp falls" in result.warnings


@pytest.mark.parametrize("running", [False, True])
def test_totals_become_rates(read, running):
    truth = sunny_hours(12)
    totals = 3600 * (truth.groupby("time.date").cumsum() if running else truth)
    totals = totals.assign_coords(time=truth["time"] + HOUR).assign_attrs(units="J m-2").rename("ssrd")
    result = read(totals, variable="rsds", step="hour")
    assert_array_equal(result["time"], truth["time"])
    assert_allclose(result["rsds"], truth, atol=0.01)


def test_instants_of_sunshine_are_centred_on_their_stamps(read):
    truth = sunny_hours()
    instants = sunshine(truth.indexes["time"]).assign_attrs(cell_methods="time: point")
    result = read(instants, variable="rsds", step="hour")["rsds"]
    assert abs(instants - truth).max() > 50
    assert_allclose(result[:-1], (instants.values[:-1] + instants.values[1:]) / 2, rtol=1e-6)
    # A straight line misses the bend at sunrise by at most an eighth of the steepest hourly rise.
    assert_allclose(result, truth, atol=700 * np.cos(np.radians(52)) * (np.pi / 12) / 8)


def test_light_that_does_not_follow_the_sun_is_noticed(read):
    truth = sunny_hours()
    assert "warnings" not in read(truth, variable="rsds", step="hour", stamps="start").attrs
    assert "60 minutes before the sun" in read(truth, variable="rsds", step="hour", stamps="end").warnings


def test_blank_nights_are_zero_and_gaps_by_day_stay(read):
    truth = sunny_hours()
    given = truth.where(truth > 0)
    given[36] = np.nan
    hours = read(given, variable="rsds", step="hour", stamps="start")
    assert np.flatnonzero(hours["rsds"].isnull()).tolist() == [36]
    assert_allclose(
        daily_means(hours)["rsds"], read(given, variable="rsds", stamps="start")["rsds"], rtol=1e-6
    )


def test_wrong_units_are_refused_in_hours_too(read):
    with pytest.raises(InputError, match=r"implausible.*`units"):
        read((3600 * sunny_hours()).assign_attrs(units="W m-2"), variable="rsds", step="hour")


@pytest.mark.parametrize("zone", ["Europe/Paris", "Asia/Kolkata"])
def test_local_time_becomes_utc(read, tmp_path, zone):
    utc = pd.date_range("2020-10-24", periods=144, freq="30min", tz="UTC")
    speed = np.random.default_rng(1).uniform(1, 9, 144).round(2)
    table = {"time": utc.tz_convert(zone).tz_localize(None), "lat": 40, "lon": 5, "wind_speed": speed}
    pd.DataFrame(table).to_csv(tmp_path / "mast.csv", index=False)
    result = read(tmp_path / "mast.csv", step="hour", stamps="start", time_zone=zone, utc_offset=5.5)
    assert_array_equal(result["time"], utc[::2].tz_localize(None))
    assert_allclose(result["sfcWind"][:, 0], speed.reshape(-1, 2).mean(axis=1), rtol=1e-6)


@pytest.mark.parametrize("offset", [0, 1, -8, 5.5, 5.75, -3.5])
@pytest.mark.parametrize(
    ("calendar", "period"), [("standard", None), ("standard", [2001, 2001]), ("360_day", [2000, 2000])]
)
def test_the_days_of_hours_are_those_of_daily_ingest(grid, read, offset, calendar, period):
    data = grid(steps=240, freq="h", start="2000-12-27", calendar=calendar, use_cftime=calendar != "standard")
    data[[50, 170], 0, 0] = np.nan
    keys = {"stamps": "end", "utc_offset": offset, "period": period}
    hours, days = read(data, step="hour", **keys), read(data, **keys)
    means = daily_means(hours)
    assert means["sfcWind"].chunks and (means.attrs["step"], means.attrs["utc_offset"]) == ("day", offset)
    assert_array_equal(means["time"], days["time"])
    assert_allclose(means["sfcWind"], days["sfcWind"], rtol=2e-7)
    assert days["sfcWind"].count() >= 11


def test_blocks_and_the_scratch_file_change_no_hour(grid, read, monkeypatch):
    data = grid(steps=200, freq="h", start="2001-01-01 05:00", lat=np.arange(20), lon=np.arange(18))
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 5000)
    monkeypatch.setattr(retile, "MOST_VALUES_IN_MEMORY", 0)
    result = read(data, step="hour", stamps="start", utc_offset=-3.5)["sfcWind"]
    assert result.chunks
    assert_array_equal(result, data)


@pytest.mark.slow
def test_a_stage_takes_the_days_of_hours_that_left_their_dataset(grid):
    hours = sunwind.load(grid(steps=24 * 800, freq="h"), "sfcWind", step="hour", stamps="start", utc_offset=2)
    fit = sunwind.wind.fit(hours["sfcWind"], hours, method="MV")
    result = sunwind.wind.apply(fit, hours["sfcWind"])
    assert_allclose(result["sfcWind"][1], hours["sfcWind"][22:46].mean("time"), rtol=1e-3)


def test_measured_hours(real_data):
    path = real_data / "netherlands/hourly/knmi_hourly_24_stations_2011_2024.nc"
    names, keys = ["rsds", "sfcWind", "tas"], {"stamps": "end", "period": [2020, 2020], "utc_offset": 1}
    hours, days = sunwind.load(path, names, step="hour", **keys), sunwind.load(path, names, **keys)
    with xr.open_dataset(path) as file:
        given = file.sel(time=hours["time"].values + HOUR).load()
    for name in names:
        assert_allclose(
            hours[name], given[name].where(given[name].notnull(), hours[name].values * 0), rtol=1e-6
        )
        assert_allclose(daily_means(hours)[name], days[name], rtol=2e-7)


def test_loaded_data_keeps_its_offset_and_a_file_says_that_it_has_one(tmp_path):
    time = pd.date_range("2001-01-01", periods=96, freq="h")
    speed = xr.DataArray(
        np.linspace(2, 9, 96)[:, None, None],
        {"time": time, "lat": [10.0], "lon": [105.0]},
        attrs={"units": "m/s"},
    )
    hours = sunwind.load(speed, "sfcWind", step="hour", stamps="start", height=10, utc_offset=7)
    days = sunwind.load(hours, "sfcWind")
    assert_allclose(days["sfcWind"], daily_means(hours)["sfcWind"], rtol=1e-6)
    again = sunwind.load(days, "sfcWind")
    assert again.attrs["utc_offset"] == 7 and "utc_offset" not in again.attrs.get("warnings", "")
    days.to_netcdf(tmp_path / "days.nc")
    assert "set `utc_offset: 7`" in sunwind.load(tmp_path / "days.nc", "sfcWind").attrs["warnings"]
