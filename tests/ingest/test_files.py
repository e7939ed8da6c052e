"""However a series is stored or split, the result is the same."""

import errno
import fcntl
import os
from contextlib import ExitStack

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from sunwind.core.errors import InputError
from sunwind.inputs.ingest import blocks, retile, series
from sunwind.store.reading import open_series
from sunwind.store.writing import write_store


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4", 2, 3])
def test_formats_are_told_by_content(grid, read, tmp_path, form):
    data, path = grid(), tmp_path / "no_suffix"
    stored = data.astype("f8").transpose("lon", "time", "lat")
    if isinstance(form, int):
        stored.to_zarr(path, zarr_format=form, consolidated=False)
    else:
        stored.to_netcdf(path, format=form)
    result = read(path, height=10)
    assert_array_equal(result.sfcWind, data)
    assert result.attrs == {
        "variable": "sfcWind",
        "variables": ["sfcWind"],
        "step": "day",
        "utc_offset": 0,
        "impossible_values": 0,
    }


@pytest.mark.skipif("HDF5_USE_FILE_LOCKING" in os.environ, reason="HDF5 may take no locks")
@pytest.mark.parametrize("number", [errno.ENOLCK, 524])
def test_a_file_system_that_refuses_locks(grid, read, tmp_path, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, "refused")

    data = grid()
    paths = [tmp_path / f"{n}.nc" for n in range(8)]  # more than stay open
    with ExitStack() as held:
        for n, path in enumerate(paths):
            data[5 * n : 5 * n + 5].to_netcdf(path)
            # HDF5's own call is out of Python's reach, so it is made to fail by a lock of ours.
            fcntl.flock(held.enter_context(path.open("rb")), fcntl.LOCK_EX)
        with pytest.raises(InputError, match="open for writing"):
            read(*paths)
        monkeypatch.setattr(fcntl, "flock", refuse)
        assert_array_equal(read(*paths).sfcWind, data)


def test_each_file_has_its_own_packing_units_time_and_last_digits(grid, read):
    data = grid()
    early, late = data[:20].copy(), (data[20:] * 3.6).assign_attrs(units="km/h")
    late = late.assign_coords(lat=late.lat + 3e-6).sortby("lat", ascending=False)
    early.encoding = {"dtype": "i2", "scale_factor": 0.001, "add_offset": 5, "_FillValue": -32767}
    late.encoding = {"dtype": "i2", "scale_factor": 0.002, "add_offset": 20, "_FillValue": -32767}
    late.time.encoding = {"units": "hours since 1900-01-01"}
    assert_allclose(read(late, early).sfcWind, data, atol=6e-4)


def test_single_days_with_a_scalar_time(grid, read):
    data = grid(steps=3)
    assert_array_equal(read(*data).sfcWind, data)


def test_pieces_in_space_are_joined_and_a_forgotten_one_is_named(grid, read):
    data = grid()
    quarters = [data[:, rows, [column]] for rows in ([0], [1, 2]) for column in (0, 1)]
    assert_array_equal(read(*quarters).sfcWind, data)
    assert "cover 83.33 %" in read(*quarters[1:]).warnings


def test_shifted_grids_are_refused(grid, read):
    with pytest.raises(InputError, match="different grids"):
        read(grid(), grid(start="2002-01-01", lat=(50.5, 51.5, 52.5)))


def test_overlaps(grid, read):
    data = grid()
    result = read(data[:25], data[20:], data[[3, 3, 2]])
    assert_array_equal(result.sfcWind, data)
    assert "given twice" in result.warnings
    with pytest.raises(InputError, match=r"2001-01-21 is given twice in part\d.nc and part\d.nc"):
        read(data[:25], data[20:].copy(data=data[20:] + 0.01))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
@pytest.mark.parametrize("lost", [8, 600])
def test_truncated_files(grid, read, tmp_path, form, lost):
    path = tmp_path / "cut.nc"
    grid().to_netcdf(path, format=form)
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match="truncated"):
        read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "empty"), (b"<html>", "web page"), (b"GRIB..", "GRIB"), (b"\0\1\2", "NetCDF")],
)
def test_other_content(read, tmp_path, content, message):
    (tmp_path / "a.nc").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.nc")


@pytest.mark.parametrize("chunks", [None, (1, 37, 21), (60, 5, 4), (7, 20, 9), (60, 37, 21)])
@pytest.mark.parametrize("freq", ["D", "6h"])
@pytest.mark.slow
def test_any_chunks_give_the_same_tiles(grid, read, tmp_path, monkeypatch, chunks, freq):
    monkeypatch.setattr(retile, "MOST_VALUES_IN_MEMORY", 0)
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 3000)
    monkeypatch.setattr(blocks, "LARGEST_BLOCK_VALUES", 20_000)
    data = grid(steps=120, freq=freq, lat=np.arange(60, 23, -1), lon=np.arange(21) * 17)
    data = xr.concat([data, data + 1], xr.DataArray(["a", "b"], dims="member")).assign_attrs(data.attrs)
    early, late = data[:, :60].copy(), data[:, 60:].transpose("lon", "lat", "time", "member")
    early.encoding = {"chunksizes": (1, *chunks)} if chunks else {}
    result = read(early, late, select={"member": ["a", "b"]})
    assert result.sfcWind.chunks[2:] == ((16, 16, 5), (16, 5))
    write_store(result, tmp_path / "out.zarr")
    expected = data.assign_coords(lon=(data.lon + 180) % 360 - 180).sortby(["lat", "lon"])
    expected = expected.resample(time="D").mean().transpose("member", ...)
    assert_allclose(open_series(tmp_path / "out.zarr"), expected, rtol=1e-6)


def test_only_the_region_and_period_are_read(grid, read, monkeypatch):
    sizes, load = [], series._load
    monkeypatch.setattr(series, "_load", lambda *args: sizes.append((block := load(*args)).size) or block)
    read(grid(steps=1000), period=[2002, 2002], region={"lat": [51, 51], "lon": [0, 10]})
    assert sum(sizes) == 365 * 2


def test_too_much_is_refused_before_reading(grid, read, monkeypatch):
    monkeypatch.setattr(retile, "MOST_VALUES", 100)
    monkeypatch.delattr(series, "_load")
    with pytest.raises(InputError, match="above the limit"):
        read(grid())
