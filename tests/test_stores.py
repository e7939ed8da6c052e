import json
import math
import warnings
from types import SimpleNamespace

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import sunwind
from radiation_cases import observed
from sunwind.cli.export import export
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of, regular_grid
from sunwind.report.datasets import datasets_section
from sunwind.store import netcdf, tiles
from sunwind.store.days import daily_means
from sunwind.store.reading import open_store
from sunwind.store.tiles import TILE_VALUES, Output, cells_of, map_tiles, read_cells, tile_shape
from sunwind.store.writing import write_store


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
def test_a_store_opens_plainly_and_whole(tmp_path, calendar):
    data = observed(
        places=regular_grid(np.arange(20.0), np.arange(40.0)), years=(2000, 2000), calendar=calendar
    )
    write_store(data.to_dataset(), tmp_path / "a.zarr", settings={"method": "x"}, seed=3)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        store = xr.open_zarr(tmp_path / "a.zarr").load()
    assert store["rsds"].equals(data)
    assert store["rsds"].encoding["chunks"] == (data.sizes["time"], 16, 16)
    assert (store.attrs["sunwind_format"], store.attrs["seed"]) == (1, 3)
    assert json.loads(store.attrs["settings"]) == {"method": "x"}
    assert (tmp_path / "a.zarr/.zmetadata").is_file()


def test_a_failed_write_leaves_the_old_store_and_nothing_else(tmp_path):
    data = observed(places=regular_grid(np.arange(20.0), np.arange(20.0)), years=(2000, 2000))
    write_store(data.to_dataset(), tmp_path / "a.zarr")

    def fail_late(tile):
        if tile[0].start:
            raise OSError("cut short")
        return {"x": np.zeros(16 * (tile[1].stop - tile[1].start))}

    with pytest.raises(OSError, match="cut short"):
        write_store(map_tiles(fail_late, places_of(data), {"x": Output({})}), tmp_path / "a.zarr")
    assert [path.name for path in tmp_path.iterdir()] == ["a.zarr"]
    assert open_store(tmp_path / "a.zarr")["rsds"].equals(data)


def test_a_later_format_is_refused(tmp_path):
    xr.Dataset(attrs={"sunwind_format": 99}).to_zarr(tmp_path / "a.zarr", zarr_format=2, consolidated=True)
    with pytest.raises(InputError, match="Upgrade"):
        open_store(tmp_path / "a.zarr")


@pytest.mark.parametrize("count", [1, 30, 200, 3000])
def test_any_cells_are_read_in_the_order_asked(count):
    data = observed(places=regular_grid(np.arange(60.0), np.arange(70.0)), years=(2000, 2000))[:3]
    cells = np.random.default_rng(count).integers(0, 4200, count)
    np.testing.assert_array_equal(
        read_cells(data, places_of(data), cells), data.values.reshape(3, -1)[:, cells]
    )


@given(st.lists(st.integers(1, 500), min_size=1, max_size=2), st.integers(1, 2_000_000))
def test_tiles_are_bounded_in_values_and_days_keep_theirs(shape, depth):
    assert depth * math.prod(tile_shape(shape, depth)) <= TILE_VALUES
    assert tile_shape(shape, 151 * 366) == tile_shape(shape)


@pytest.fixture(params=["standard", "noleap"])
def hours(request, tmp_path):
    """Synthetic hours of two variables, as loaded; and their store in tmp_path/a.zarr."""
    time = xr.date_range("2001-01-01 01:00", periods=72, freq="h", calendar=request.param)
    values = np.random.default_rng(1).uniform(1, 9, (72, 2, 3))
    wind = xr.DataArray(values, {"time": time, "lat": [50.0, 51.0], "lon": [4.0, 5.0, 6.0]})
    data = xr.Dataset(
        {"sfcWind": wind.assign_attrs(units="m/s"), "tas": (wind + 280).assign_attrs(units="K")}
    )
    loaded = sunwind.load(data, ["sfcWind", "tas"], step="hour", stamps="end")
    write_store(loaded, tmp_path / "a.zarr")
    return loaded


def test_hours_are_stored_with_bounds_in_tiles_sized_by_values(hours, tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "TILE_VALUES", 72 * 2)
    write_store(hours.drop_vars("time_bnds"), tmp_path / "b.zarr")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        store = open_store(tmp_path / "b.zarr")
        means = daily_means(store)["tas"]
    assert store.equals(hours) and store["tas"].encoding["chunks"] == (72, 1, 2)
    assert (store.attrs["variables"], store.attrs["step"]) == (["sfcWind", "tas"], "hour")
    assert means.chunks == ((3,), (1, 1), (2, 1))
    np.testing.assert_allclose(means, hours["tas"].coarsen(time=24).mean(), rtol=1e-6)


@pytest.mark.parametrize("locks", [True, False])
def test_exported_hours_load_again(hours, tmp_path, monkeypatch, locks):
    def refuse(*_, **__):
        raise PermissionError("Permission denied")

    def like_hdf5(path, mode, memory=None):
        return refuse() if memory is None else netCDF4.Dataset(path, mode, memory=memory)

    if not locks:
        monkeypatch.setattr(xr.Dataset, "to_netcdf", refuse)
        monkeypatch.setattr(netcdf, "netCDF4", SimpleNamespace(Dataset=like_hdf5))
    export([tmp_path / "a.zarr"], tmp_path / "a.nc", None, False, {})
    for source in (tmp_path / "a.nc", hours):
        assert sunwind.load(source, ["sfcWind", "tas"], step="hour").equals(hours)


def test_hours_as_csv_and_in_the_report(hours, tmp_path):
    export([tmp_path / "a.zarr"], tmp_path / "a.csv", None, False, {"variable": "tas"})
    table = pd.read_csv(tmp_path / "a.csv", index_col="time")
    assert table.index[[0, -1]].tolist() == ["2001-01-01T00:00Z", "2001-01-03T23:00Z"]
    np.testing.assert_allclose(table, hours["tas"].values.reshape(72, 6), rtol=1e-5)
    hours["tas"][5:8] = np.nan
    said = str(datasets_section({"mast": hours}).blocks[0])
    assert all(text in said for text in ("sfcWind, hourly", "tas, hourly", "4.2 %", "3 h"))


def test_a_tile_is_worked_once_for_all_its_outputs(tmp_path):
    places = regular_grid(np.arange(20.0), np.arange(20.0))
    worked = []

    def work(tile):
        cells = cells_of(tile, places.shape).ravel()
        worked.append(cells[0])
        return {"one": cells, "two": np.array([cells, -cells])}

    write_store(map_tiles(work, places, {"one": Output({}), "two": Output({"sign": 2})}), tmp_path / "a.zarr")
    assert sorted(worked) == [0, 16, 320, 336]
    np.testing.assert_array_equal(open_store(tmp_path / "a.zarr")["two"][1].values.ravel(), -np.arange(400))
