"""A small study with every stage that can be tiled, and a way to compare its results."""

import json

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import regular_grid
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed


def radiation_study(folder, **execution):
    """The model's 18 x 18 cells make four tiles, and nest 3 by 3 in the reference's."""
    time, fine = daily_axis(2001, 2004), (np.arange(18) + 0.5) / 3
    shortwave(Weather(1), time, regular_grid(np.arange(50.5, 56), np.arange(0.5, 6))).to_netcdf(
        folder / "coarse.nc"
    )
    shortwave(Weather(1), time, regular_grid(50 + fine, fine), clearer=0.3).to_netcdf(folder / "fine.nc")
    return {
        "name": "spread",
        "execution": execution,
        "datasets": {name: {"variable": "rsds", "path": f"{name}.nc"} for name in ("coarse", "fine")},
        "radiation": {"nested": {"reference": "coarse", "model": "fine"}},
    }


def whole_study(folder, **execution):
    study = radiation_study(folder, **execution)
    wind_speed(
        Weather(2), daily_axis(2001, 2002), regular_grid(50 + np.arange(18) / 3, np.arange(18) / 3)
    ).to_netcdf(folder / "wind.nc")
    (folder / "curve.csv").write_text("wind speed (m/s),power (kW)\n3,0\n7,900\n11,3000\n25,3000\n")
    study["datasets"]["wind"] = {"variable": "sfcWind", "path": "wind.nc"}
    return study | {
        "regrid": {"kriged": {"source": "coarse", "target": "fine", "members": 2}},
        "regression": {"blend": {"reference": "fine", "predictors": ["kriged"]}},
        "energy": {"farms": {"wind": "wind", "turbine": "curve.csv", "hub_height": 110}},
    }


def assert_same_results(one, other):
    """Every store and every metric that `other` has, to the last bit."""
    one, other = (folder / "results/spread" for folder in (one, other))
    stores = [path.relative_to(other) for path in (*other.glob("*/*/*.zarr"), *other.glob("*/*/work/*.zarr"))]
    assert stores
    for store in stores:
        xr.testing.assert_identical(xr.open_zarr(one / store), xr.open_zarr(other / store))
    for metrics in other.glob("*/*/metrics.json"):
        assert json.loads(metrics.read_text()) == json.loads((one / metrics.relative_to(other)).read_text())
