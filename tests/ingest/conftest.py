"""Synthetic files, written as users' tools write them."""

import itertools

import numpy as np
import pytest
import xarray as xr

from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.numerics.solar import insolation_climatology

UNITS = {"rsds": "W m-2", "sfcWind": "m s-1", "psl": "Pa", "zg": "m", "rlds": "W m-2"}
RANGES = {"psl": (99_000, 103_000), "zg": (5300, 5700), "rlds": (250, 350)}


@pytest.fixture
def grid():
    def make(name="sfcWind", steps=40, freq="D", start="2001-01-01", lat=(50, 51, 52), lon=(4, 5), **keys):
        time = xr.date_range(start, periods=steps, freq=freq, **keys)
        coords = {"time": time, "lat": np.array(lat, float), "lon": np.array(lon, float)}
        shape, rng = (steps, len(lat), len(lon)), np.random.default_rng(1)
        if name == "rsds":
            day = np.minimum(xr.DataArray(time).dt.dayofyear.values - 1, 364)
            values = rng.uniform(0.2, 0.7, shape) * insolation_climatology(coords["lat"])[day][..., None]
        else:
            values = rng.uniform(*RANGES.get(name, (1, 9)), shape)
        attrs = {"units": UNITS.get(name, "m s-1")}
        return xr.DataArray(values.astype("f4"), coords, tuple(coords), name, attrs)

    return make


@pytest.fixture
def read(tmp_path):
    """Write each array or dataset to a file of its own, unless it is a path already, and ingest them."""
    numbers = itertools.count()

    def run(*parts, variable="sfcWind", **keys):
        paths = []
        for part in parts:
            if isinstance(part, xr.DataArray | xr.Dataset):
                part.to_netcdf(path := tmp_path / f"part{next(numbers)}.nc")
                part = path
            paths.append(part)
        (scratch := tmp_path / f"scratch{next(numbers)}").mkdir()
        return ingest(Dataset(variable=variable, path="given", **keys), paths, scratch)

    return run
