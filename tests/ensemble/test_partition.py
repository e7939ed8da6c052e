"""The split of the variance, against xclim's."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from ensemble_cases import transient
from sunwind import ensemble

BASELINE = (1971, 2000)
HORIZONS = [(2031, 2060), (2070, 2099)]
# In a process of its own, as xclim replaces pint's registry and sets xarray's options when it is imported.
ORACLE = """
import sys, xarray as xr
from xclim.ensembles import hawkins_sutton
hawkins_sutton(xr.load_dataarray(sys.argv[1]), baseline=("1971", "2000"))[1].drop_attrs().to_netcdf(sys.argv[2])
"""


@pytest.mark.slow
def test_the_split_is_that_of_xclim(tmp_path):
    fit = transient(3, places=2)
    annual = fit["annual"].squeeze("member")
    runs = annual.drop_sel(label="data").fillna(annual.sel(label="data", drop=True))
    runs = xr.concat([runs.reset_coords(drop=True), runs.mean("site").expand_dims(site=["total"])], "site")
    runs = runs.rename(label="scenario", year="time").assign_coords(
        time=xr.date_range("1950", "2099", freq="YS")
    )
    runs.to_netcdf(tmp_path / "runs.nc")
    subprocess.run([sys.executable, "-c", ORACLE, tmp_path / "runs.nc", tmp_path / "parts.nc"], check=True)
    expected = xr.load_dataarray(tmp_path / "parts.nc")
    table = ensemble.assess(fit, HORIZONS, BASELINE)
    for horizon, found in table.attrs["metrics"]["variance"].items():
        parts = expected.sel(time=slice(*horizon.split("-"))).mean("time")
        rows = table[(table["horizon"] == horizon) & (table["scenario"] == "s1")].set_index("place")
        for ours, theirs in {"model": "model", "scenario": "scenario", "internal": "variability"}.items():
            assert found[ours] == pytest.approx(float(parts.sel(uncertainty=theirs, site="total")), rel=1e-3)
            shares = parts.sel(uncertainty=theirs) / parts.sel(uncertainty="total")
            np.testing.assert_allclose(rows[f"{ours}_share"][shares["site"].values], shares, rtol=1e-3)
    assert len(table.attrs["metrics"]["variance"]) == 2


def test_a_model_that_lacks_a_scenario_is_not_in_the_split():
    fit = transient(4)
    without = ensemble.assess(fit.drop_sel(model="m0"), HORIZONS).attrs["metrics"]["variance"]
    fit["annual"].loc[{"model": "m0", "label": "s3"}] = np.nan
    lacking = ensemble.assess(fit, HORIZONS).attrs["metrics"]["variance"]
    assert lacking["2070-2099"]["models"] == ["m1", "m2", "m3", "m4"]
    for part in ("model", "scenario", "internal"):
        assert lacking["2070-2099"][part] == pytest.approx(without["2070-2099"][part])


def test_a_scenario_of_one_model_is_given_up_for_the_split():
    fit = transient(5)
    fit["annual"][1:, 3] = np.nan
    split = ensemble.assess(fit, HORIZONS).attrs["metrics"]["variance"]["2070-2099"]
    assert split["scenarios"] == ["s1", "s2"] and len(split["models"]) == 5
