"""Missing steps, blank twilight and irregular reports. The sun of the synthetic data is pvlib's."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import sunwind
from sunwind.core.errors import InputError
from sunwind.inputs.ingest import blocks
from sunwind.inputs.keys.dataset import Dataset

MINUTE = pd.Timedelta(minutes=1)


def series(time, values, name="sfcWind", lat=50.0, lon=5.0, site="a"):
    coords = {"time": time, "site": [site], "lat": ("site", [lat]), "lon": ("site", [lon])}
    units = {"units": "W m-2" if name == "rsds" else "m s-1"}
    return xr.DataArray(np.asarray(values, "f4")[:, None], coords, ("time", "site"), name, units)


def clear_sky(lat=50.0, lon=5.0, start="2016-03-10", freq="h"):
    """Four days of radiation, and the sun's elevation."""
    time = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=4), freq=freq, inclusive="left")
    sun = pvlib.solarposition.get_solarposition(time, lat, lon)
    values = pvlib.clearsky.haurwitz(sun["zenith"])["ghi"]
    return series(time, values, "rsds", lat, lon), sun["elevation"].values[:, None]


def by_day(data):
    return data.resample(time="D").mean()


@pytest.mark.parametrize("place", [(51, 6), (-35, 150), (1, -78), (62, 25)])
@pytest.mark.parametrize(("start", "offset"), [("2016-02-10", 0), ("2080-11-02", 3)])
def test_blank_twilight_is_dark(read, place, start, offset):
    data, elevation = clear_sky(*place, start, "30min")
    result = read(data.where(elevation > 2.5), variable="rsds", utc_offset=offset)
    expected = by_day(data.where(elevation > 2.5, 0).assign_coords(time=data.time + 60 * offset * MINUTE))
    assert_allclose(result.rsds[1:4], expected[1:4], rtol=1e-5)
    assert "below 3° are read as 0" in result.warnings


def test_a_blank_under_a_higher_sun_costs_the_day(read):
    data, elevation = clear_sky(freq="30min")
    data[np.flatnonzero(elevation > 7)[0]] = np.nan
    result = read(data, variable="rsds")
    assert result.rsds.isnull().values.ravel().tolist() == [True, False, False, False]
    assert "1 of 4 daily values lack some of their steps" in result.warnings
    assert "`completeness: 0.9` admits 1 more" in result.warnings


@pytest.mark.parametrize("hours", [(11, 12, 13), (0, 1, 2, 3), (7, 16, 17)])
@pytest.mark.parametrize("absent", [False, True])
def test_gaps_in_sunshine_are_filled_by_clearness(read, hours, absent):
    data = clear_sky()[0] * np.repeat([1, 0.3, 0.6, 0.9], 24)[:, None]
    data.attrs["units"] = "W m-2"
    there = ~data.time.dt.hour.isin(hours)
    holed = data[there.values] if absent else data.where(there)
    result = read(holed, variable="rsds", completeness=0.8)
    assert_allclose(result.rsds, by_day(data), rtol=0.02)
    assert abs(by_day(holed) / by_day(data) - 1).min() > 0.02


def test_the_sun_of_a_model_calendar(read):
    data, elevation = clear_sky(start="2080-06-20")
    time = xr.date_range("2080-06-20", periods=96, freq="h", calendar="360_day")
    holed = data.where(elevation < 58).assign_coords(time=time)
    assert_allclose(read(holed, variable="rsds", completeness=0.75).rsds, by_day(data), rtol=0.02)


def test_the_night_alone_makes_no_day(read):
    data, elevation = clear_sky(start="2016-12-10")
    outage = (data.time.dt.day == 11).values[:, None] & (elevation > 0)
    result = read(data.where(~outage), variable="rsds", completeness=0.5)
    assert result.rsds.isnull().values.ravel().tolist() == [False, True, False, False]
    assert "too few of them in daylight" in result.warnings


def test_a_wrong_clock_fills_nothing(read):
    data = clear_sky()[0].assign_coords(lon=("site", [150.0]))
    data[36] = np.nan  # noon, though the stamp says that it is night
    result = read(data, variable="rsds", completeness=0.5)
    assert np.isnan(result.rsds[1, 0])
    assert "does not follow the sun" in result.warnings


@pytest.mark.parametrize("block", [blocks.BLOCK_VALUES, 50])
def test_wind_is_the_mean_of_enough_steps(grid, read, monkeypatch, block):
    monkeypatch.setattr(blocks, "BLOCK_VALUES", block)
    data = grid(steps=480, freq="h")
    data = data.where(np.random.default_rng(2).random(data.shape) > 0.2).drop_isel(time=[30, 31])
    days = data.resample(time="D")
    enough = days.count() >= 18
    result = read(data, completeness=0.75, keep_spread=True)
    assert_allclose(result.sfcWind, days.mean().where(enough), rtol=1e-5)
    assert_allclose(result.sfcWind_spread, days.std().where(enough), rtol=1e-4)
    assert (
        f"{int((~enough).sum())} of 120 daily values lack some of their steps and are stored"
        in result.warnings
    )
    assert (
        f"{int((enough & (days.count() < 24)).sum())} of 120 daily values lack some of their steps, as"
        in result.warnings
    )


def test_an_impossible_step_is_a_gap_but_wrong_units_are_not(grid, read):
    data = grid(steps=480, freq="h")
    result = read(data.where(data.time != data.time[5], 500), completeness=0.9)
    assert_allclose(result.sfcWind, by_day(data.drop_isel(time=5)), rtol=1e-6)
    assert "6 physically impossible sub-daily values" in result.warnings
    with pytest.raises(InputError, match="implausible"):
        read(data.copy(data=100 * data), completeness=0.5)


def test_a_refusal_suggests_a_completeness_that_works(grid, read):
    data = grid(steps=96, freq="h")
    data = data[(data.time.dt.hour > 7).values]
    with pytest.raises(InputError, match=r"`completeness: 0\.66`"):
        read(data)
    assert_allclose(read(data, completeness=0.66).sfcWind, by_day(data), rtol=1e-6)


def test_python_is_told_of_every_loss(grid, caplog):
    data = grid(steps=800, start="2003-01-01")
    data[:, 0, 0] = np.nan
    data[3:6, 1, 1] = np.nan
    sunwind.load(data.drop_sel(time=["2004-02-29", "2003-05-01"]), "sfcWind", completeness=np.float32(0.5))
    for loss in (
        "1 of 6 cells have no value on any day",
        "3 of 4,794 daily values have no data",
        "1 day(s) are absent from the files and stored as missing: 2003-05-01",
        "left off the time axis: 2004-02-29",
    ):
        assert loss in caplog.text


def test_sites_that_are_cut_away_are_named(read):
    days = pd.date_range("2001-01-01", periods=20)
    values = np.arange(20) % 7 + 1
    files = (
        series(days, values),
        series(days, values, lat=10, site="far"),
        series(days.shift(400), values, site="late"),
    )
    warnings = read(*files, period=[2001, 2001], region={"lat": [40, 60], "lon": [0, 10]}).warnings
    assert "outside `region` and are left out: far" in warnings
    assert "no day in `period` and are left out: late" in warnings


def test_the_keys_rerun_ingest_but_no_download():
    keys = {"variable": "rsds", "source": {"service": "knmi", "stations": [260]}, "sites": "sites.csv"}
    plain = Dataset(**keys)
    for key in ({"completeness": 0.9}, {"repeats": "last"}):
        assert Dataset(**keys, **key).download_signature() == plain.download_signature()
        assert Dataset(**keys, **key).public_settings() != plain.public_settings()


@pytest.mark.parametrize("stamps", [None, "start", "end"])
def test_an_extra_report_shares_its_step(read, stamps):
    hours = pd.date_range("2018-07-16 01:00" if stamps == "end" else "2018-07-16", periods=72, freq="h")
    values = np.arange(72) % 7 + 2.0
    result = read(series(hours.append(hours[[30]] + 24 * MINUTE), [*values, 16]), stamps=stamps)
    values[30] = (values[30] + 16) / 2
    assert_allclose(result.sfcWind[:, 0], values.reshape(3, 24).mean(axis=1), rtol=1e-6)
    assert "1 step(s) have several reports" in result.warnings


@pytest.mark.parametrize(
    "kind", ["airport", "three an hour", "jitter", "more often later", "less often first"]
)
def test_irregular_reports_give_every_day(read, kind):
    rng = np.random.default_rng(3)
    hours = 60 * np.arange(240)
    minutes = {
        "airport": np.union1d(hours + 53, [*hours[::6], *rng.integers(0, 14_400, 80)]),
        "three an hour": np.add.outer(hours, [0, 20, 50]).ravel(),
        "jitter": hours + np.append(0, rng.uniform(-1, 1, 239)),
        "more often later": np.union1d(hours, np.arange(12_960, 14_400, 10)),
        "less often first": np.union1d(hours[::3], hours[120:]),
    }[kind]
    time = pd.Timestamp("2018-07-16") + pd.to_timedelta(np.round(60 * minutes), "s")
    levels = np.arange(10) + 3
    values = levels[((minutes + 1) // 1440).astype(int).clip(max=9)] + np.sin(2 * np.pi * minutes / 1440)
    assert_allclose(read(series(time, values)).sfcWind[:, 0], levels, atol=0.05)


def test_each_station_may_have_its_own_step(read):
    rng = np.random.default_rng(4)
    stations = [
        series(
            time := pd.date_range("2018-07-16", periods=3 * count, freq=freq),
            rng.uniform(1, 9, len(time)),
            site=freq,
        )
        for freq, count in (("h", 24), ("10min", 144), ("3h", 8), ("15min", 96))
    ]
    assert_allclose(read(*stations).sfcWind, np.hstack([by_day(one) for one in stations]), rtol=1e-5)
    with pytest.raises(InputError, match="different lengths"):
        read(stations[0], stations[1].assign_coords(site=["h"]))


def test_measured_hours_with_gaps(real_data):
    file = real_data / "netherlands/hourly/knmi_hourly_24_stations_2011_2024.nc"
    with xr.open_dataset(file) as measured:
        data = measured["rsds"].sel(time=slice("2023-01-01 01:00", "2024-01-01 00:00"))[:, :4].load()
    truth = data.values.reshape(-1, 24, 4).mean(axis=1)
    filled = sunwind.load(
        data.where(~data.time.dt.hour.isin([11, 12])), "rsds", stamps="end", completeness=0.9
    ).rsds
    assert_array_equal(np.isnan(filled), np.isnan(truth))
    assert abs(np.nanmean(filled - truth)) < 0.01 * np.nanmean(truth)
    assert np.nanstd(filled - truth) < 0.05 * np.nanmean(truth)
