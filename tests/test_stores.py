import json
import warnings

import numpy as np
import pytest
import xarray as xr

from radiation_cases import observed
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of, regular_grid
from sunwind.store.reading import open_store
from sunwind.store.tiles import Output, map_tiles, read_cells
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
