"""Each refusal of a repeated time names its cause, and a key that then works."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from sunwind.core.errors import InputError


def advised(read, *files, cause, **keys):
    """Read again with the first key and value that the refusal suggests."""
    with pytest.raises(InputError, match=cause) as refusal:
        read(*files, **keys)
    assert "Narrow `path`" not in str(refusal.value)
    return read(*files, **keys | yaml.safe_load(re.search(r"`(\w+: [^`]+)`", str(refusal.value))[1]))


@pytest.fixture
def table(tmp_path):
    def write(frame, lat=50, lon=5):
        frame.assign(lat=lat, lon=lon).to_csv(path := tmp_path / "table.csv", index=False)
        return path

    return write


@pytest.mark.parametrize(
    "labels",
    [
        {"member": ["r1", "r2", "r3"]},
        {"height": [40, 60, 80]},
        {"z": ["40.0", "60.0", "80.0"]},
        {"origin": ["NO", "SE", "FI"]},
        {"run": ["a", "a", "b", "b"], "boom": ["N", "S", "N", "S"]},
    ],
)
def test_a_column_tells_series_apart(read, table, labels):
    rng = np.random.default_rng(1)
    days = pd.DataFrame({"date": pd.date_range("2020-03-01", periods=20)})
    frame = days.merge(pd.DataFrame(labels), how="cross")
    frame = frame.assign(pressure=rng.normal(1000, 9, len(frame)), wind_speed=rng.uniform(1, 9, len(frame)))
    result = advised(read, table(frame), cause=f"rows differ in '{next(iter(labels))}'")
    assert_allclose(result.sfcWind[:, 0], frame.groupby("date")["wind_speed"].first(), rtol=1e-6)


@pytest.mark.parametrize("label", ["r1", 80, None])
def test_series_joined_along_time(grid, read, label):
    data = grid()
    joined = xr.concat([data, data + 1], "time")
    if label:
        joined = joined.assign_coords(run=("time", np.repeat([label, 2 * label], 40)))
    result = advised(read, joined, cause="differ in 'run'" if label else "members, heights or sites")
    assert_array_equal(result.sfcWind, data)


@pytest.mark.parametrize("netcdf", [False, True])
@pytest.mark.parametrize(
    ("zone", "lon", "start"),
    [
        ("Europe/Madrid", -4, "2021-10-28"),
        ("America/Denver", -105, "2021-11-04"),
        ("Australia/Melbourne", 145, "2021-04-01"),
    ],
)
def test_daylight_saving(grid, read, table, netcdf, zone, lon, start):
    data = grid(steps=144, freq="h", start=start, lat=[40], lon=[lon])
    local = data.indexes["time"].tz_localize("UTC").tz_convert(zone).tz_localize(None)
    frame = pd.DataFrame({"time": local, "wind_speed": data.values.ravel()})
    file = data.assign_coords(time=local) if netcdf else table(frame, lon=lon)
    result = advised(read, file, cause="daylight saving")
    assert_allclose(result.sfcWind.values.ravel(), data.values.reshape(6, 24).mean(axis=1), rtol=1e-6)


def test_daylight_saving_shows_though_both_values_agree(grid, read):
    data = grid(steps=48, freq="h", start="2021-10-30")
    assert "daylight saving" in read(xr.concat([data, data[[26]]], "time")).warnings


def test_time_zone_leaves_cf_times_in_utc(grid, read):
    data = grid(steps=96, freq="h", start="2021-10-29")
    result = read(data, time_zone="Europe/Paris")
    assert_array_equal(result.sfcWind, read(data).sfcWind)
    assert "`time_zone` is not used" in result.warnings


@pytest.mark.parametrize("apart", [False, True])
def test_a_model_repeats_some_days(grid, read, apart):
    data = grid(start="2001-01-01 12:00", calendar="360_day")
    again = data[30:] + 1
    again[0, 0, 0] = np.nan
    files = [data[:35], again] if apart else [xr.concat([data[:35], again], "time")]
    first = advised(read, *files, cause="overlap by 5" if apart else "itself repeats 5")
    assert_array_equal(first.sfcWind, np.vstack([data[:35], again[5:]]))
    assert "5 time(s) on 2001-02-01 to 2001-02-05 are given twice with different values" in first.warnings
    assert_array_equal(read(*files, repeats="last").sfcWind, np.vstack([data[:30], again.fillna(data[30:])]))


def test_two_runs_in_one_glob(grid, read):
    with pytest.raises(InputError, match=r"different runs.*Narrow `path`"):
        read(grid(), grid() + 1)


@pytest.mark.parametrize("position", [0, 2, 4])
@pytest.mark.parametrize("oddity", ["grid", "calendar", "level"])
def test_the_odd_file_is_named_first(grid, read, position, oddity):
    def year(number, level=50_000, **keys):
        return grid("zg", start=f"{2001 + number}-01-01", **keys).assign_coords(
            plev=((), level, {"units": "Pa"})
        )

    keys = {"grid": {"lat": (50.5, 51.5)}, "calendar": {"calendar": "360_day"}, "level": {"level": 70_000}}[
        oddity
    ]
    with pytest.raises(InputError) as refusal:
        read(*(year(n, **keys if n == position else {}) for n in range(5)), variable="zg")
    assert re.search(r"part\d", str(refusal.value))[0] == f"part{position}"


def test_the_one_file_without_units_is_named(grid, read):
    result = read(grid(), grid(start="2002-01-01").drop_attrs(), grid(start="2003-01-01"))
    assert "give no units: part1.nc." in result.warnings
