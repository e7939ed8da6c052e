import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from sunwind.core.calendars import calendar_of
from sunwind.core.errors import InputError
from sunwind.inputs.ingest import blocks

HOUR = np.timedelta64(1, "h")


@pytest.mark.parametrize(
    ("calendar", "days"), [("360_day", 360), ("noleap", 365), ("all_leap", 366), ("julian", 366)]
)
def test_calendars_are_kept(grid, read, calendar, days):
    data = grid(steps=1200, start="2003-01-01 12:00", calendar=calendar)
    result = read(data, period=[2004, 2004])
    assert (calendar_of(result.time), result.sizes["time"]) == (calendar, days)
    assert str(result.time.values[0]) == "2004-01-01 00:00:00"
    assert_array_equal(result.sfcWind, data.sel(time="2004"))


def test_gaps_are_missing_but_dates_that_no_year_has_stay_absent(grid, read):
    data = grid(steps=1461)
    for kept in (data.time.dt.strftime("%m%d") != "0229", data.time.dt.season == "DJF"):
        expected = data[kept.values]
        result = read(expected.drop_isel(time=[10, 11]))
        assert_array_equal(result.time, expected.time)
        assert np.flatnonzero(result.sfcWind.isnull().all(["lat", "lon"])).tolist() == [10, 11]
        assert "2001-01-11 to 2001-01-12" in result.warnings
    assert read(data[:40].drop_isel(time=10)).sizes["time"] == 40


@pytest.mark.parametrize("offset", [0, 1, -8, 5.5])
def test_daily_means_need_every_step(grid, read, offset):
    data = grid(steps=80, freq="3h")
    data[20, 0, 0] = np.nan
    data = data.drop_isel(time=50)
    local = data.assign_coords(time=data.time + np.timedelta64(int(60 * offset), "m")).resample(time="D")
    result = read(data[:30], data[30:], utc_offset=offset)
    assert_allclose(result.sfcWind, local.mean().where(local.count() == 8), rtol=1e-6)
    assert result.utc_offset == offset


def test_bounds_or_the_key_say_that_stamps_end_their_interval(grid, read):
    data = grid(steps=24, freq="3h", start="2001-01-01 03:00")
    expected = data.values.reshape(3, 8, 3, 2).mean(axis=1)
    bounded = data.to_dataset().assign(
        edges=(("time", "two"), np.stack([data.time - 3 * HOUR, data.time], 1))
    )
    bounded.time.attrs["bounds"], bounded.time.encoding["units"] = "edges", "hours since 2001-01-01"
    assert_allclose(read(bounded).sfcWind, expected, rtol=1e-6)
    assert_allclose(
        read(grid(steps=24, freq="3h", start="2001-01-01 03:00"), stamps="end").sfcWind, expected, rtol=1e-6
    )
    # An interval across midnight is shared by both days.
    hourly = np.repeat(data.values, 3, axis=0)
    assert_allclose(read(bounded, utc_offset=1).sfcWind[1], hourly[23:47].mean(axis=0), rtol=1e-6)


def test_float32_days_find_their_hours(grid, read):
    data = grid(steps=72, freq="h")
    days = xr.Variable("time", (36890 + np.arange(72) / 24).astype("f4"), {"units": "days since 1900-01-01"})
    assert_allclose(read(data.assign_coords(time=days)).sfcWind, data.resample(time="D").mean(), rtol=1e-6)


@pytest.mark.parametrize("restart", [1, 12, 24, 240])
@pytest.mark.parametrize("lon", [0, 100, -150])
@pytest.mark.parametrize("offset", [0, 2])
def test_totals_per_step_and_running(grid, read, monkeypatch, restart, lon, offset):
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 300)
    data = grid("rsds", steps=240, freq="h", start="2001-06-01 01:00", lon=(lon, lon + 1))
    sun = np.maximum(-np.cos(2 * np.pi * ((np.arange(240) + 0.5) / 24 + lon / 360)), 0)
    flux = data.values * np.pi * sun[:, None, None]
    totals = (3600 * flux).reshape(-1, restart, 3, 2).cumsum(axis=1).reshape(flux.shape)
    file = data.copy(data=totals).rename("ssrd").assign_attrs(units="J m**-2")
    expected = np.roll(flux, offset, axis=0).reshape(10, 24, 3, 2).mean(axis=1)
    assert_allclose(read(file, variable="rsds", utc_offset=offset).rsds[1:10], expected[1:], rtol=1e-4)


def test_hours_picked_from_era5_must_say_so(grid, read):
    data = grid("rlds", steps=16, freq="3h", start="2001-01-01 03:00")
    file = (data * 3600).rename("strd").assign_attrs(units="J m-2")
    with pytest.raises(InputError, match="J m-2 h-1"):
        read(file, variable="rlds")
    expected = data.values.reshape(2, 8, 3, 2).mean(axis=1)
    assert_allclose(read(file, variable="rlds", units="J m-2 h-1").rlds, expected, rtol=1e-6)
    assert_allclose(read(file, variable="rlds", units="J m-2 / (3 h)").rlds, expected / 3, rtol=1e-6)


def test_daily_totals_that_close_the_day_before(grid, read):
    file = (grid("rlds") * 86400).rename("strd").assign_attrs(units="J m-2")
    assert "stamps: end" in read(file, variable="rlds").warnings
    assert_array_equal(read(file, variable="rlds", stamps="end").time, file.time - 24 * HOUR)


def test_what_cannot_give_days(grid, read):
    hourly = grid(steps=96, freq="h")
    with pytest.raises(InputError, match="monthly"):
        read(grid(freq="MS"))
    with pytest.raises(InputError, match="12 of 24 hours"):
        read(hourly[(hourly.time.dt.hour < 12).values])
    with pytest.raises(InputError, match="different lengths"):
        read(hourly, grid())
    with pytest.raises(InputError, match="different calendars"):
        read(grid(), grid(calendar="360_day"))
    with pytest.raises(InputError, match="covers 2001-01-01 to 2001-02-09"):
        read(grid(), period=[1990, 1991])


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_the_absolute_axis_of_cdo(grid, read, calendar):
    data = grid(steps=4 * 40, freq="6h", start="2004-02-01", calendar=calendar)
    numbers = data.time.dt.strftime("%Y%m%d").values.astype(float) + data.time.dt.hour.values / 24
    attrs = {"units": "day as %Y%m%d.%f", "calendar": calendar}
    xr.testing.assert_identical(read(data.assign_coords(time=("time", numbers, attrs))), read(data))
    for wrong, units, message in (
        (numbers + 40, attrs["units"], "impossible stamps"),
        (numbers.astype("f4"), attrs["units"], "single precision"),
        (numbers // 100, "month as %Y%m.%f", "monthly"),
    ):
        with pytest.raises(InputError, match=message):
            read(data.assign_coords(time=("time", wrong, attrs | {"units": units})))
