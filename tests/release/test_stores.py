"""The stores that the release wrote open whole and export, and its fits give the numbers that they gave."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sunwind
from release import surface
from release.comparing import assert_same_numbers

# An entry of `apply` is of the same kind as its task's data.zarr. The tests of the fits open those.
STORES = [
    path for path in surface.recorded()["variables"] if not path.endswith(("/future.zarr", "/again.zarr"))
]
SEED = 1  # as in study.yaml


@pytest.fixture(scope="module")
def store(released):
    return lambda name: xr.open_zarr(released / f"{name}.zarr")


@pytest.mark.parametrize("path", STORES)
def test_a_store_exports_whole(released, path, tmp_path):
    assert surface.store_variables(released / path) == surface.recorded()["variables"][path]
    stored = xr.open_zarr(released / path, chunks=None).load()
    surface.run_command("export", released / path, tmp_path / "all.nc")
    exported = xr.load_dataset(tmp_path / "all.nc")
    for name, variable in stored.variables.items():
        # CF allows no text on an axis, so the export gives such labels a name of their own.
        twins = [each for each in exported.variables.values() if each.dims == variable.dims]
        if name in stored.dims and variable.dtype.kind in "OTU":
            assert variable.values.tolist() in [each.values.tolist() for each in twins], name
        else:
            np.testing.assert_array_equal(exported[name].transpose(*variable.dims), variable, err_msg=name)
    for name in ("settings", "inputs"):
        assert exported.attrs[name] == stored.attrs[name]


@pytest.mark.parametrize(
    "name", ["datasets/sun_future", "datasets/wind_sites", "energy/farm/future", "synthesis/clearness/data"]
)
def test_a_series_exports_as_a_table(released, store, name, tmp_path):
    surface.run_command("export", released / f"{name}.zarr", tmp_path / "series.csv")
    table = pd.read_csv(tmp_path / "series.csv").drop(columns=["member", "date"], errors="ignore")
    series = store(name)[store(name).attrs["variable"]]
    np.testing.assert_allclose(table, series.values.reshape(table.shape), rtol=1e-5)


def test_one_variable_of_a_fit_exports_as_a_table(released, store, tmp_path):
    file = tmp_path / "fit.csv"
    file.write_text("to be replaced")
    fit = released / "regression/regressed/fit.zarr"
    surface.run_command("export", fit, file, "--variable", "coefficient", "--force")
    expected = store("regression/regressed/fit")["coefficient"].values.ravel()
    np.testing.assert_allclose(pd.read_csv(file)["value"], expected, rtol=1e-5)


@pytest.mark.parametrize(("name", "variable"), [("sun_future", "rsds"), ("wind_future", "sfcWind")])
def test_a_dataset_loads(released, store, name, variable):
    loaded = sunwind.load(released / f"datasets/{name}.zarr", variable, period=[2051, 2051])
    assert_same_numbers(loaded, store(f"datasets/{name}").sel(time="2051"))


@pytest.mark.parametrize(("label", "data"), [("data", "sun_grid"), ("future", "sun_future")])
def test_a_kriging_fit_applies(store, label, data):
    fit, sites = store("regrid/kriged/fit"), store("datasets/sun_sites")
    kriged = sunwind.regrid.apply(fit, store(f"datasets/{data}"), sites, members=2, seed=SEED, task="kriged")
    assert_same_numbers(kriged.compute(), store(f"regrid/kriged/{label}"))


def test_a_bilinear_fit_applies(store):
    then = store("regrid/bilinear/data")
    today = sunwind.regrid.apply(store("regrid/bilinear/fit"), store("datasets/sun_grid"), target=then)
    assert_same_numbers(today.compute(), then)


@pytest.mark.parametrize("label", ["data", "future"])
def test_a_regression_fit_applies(store, label):
    predictors = {"kriged": store(f"regrid/kriged/{label}")}
    predicted = sunwind.regression.apply(store("regression/regressed/fit"), predictors)
    assert_same_numbers(predicted.compute(), store(f"regression/regressed/{label}"))


@pytest.mark.parametrize("task", ["parametric", "empirical"])
def test_a_radiation_fit_applies(store, task):
    fit, model = store(f"radiation/{task}/fit"), store("regrid/kriged/data")
    assert_same_numbers(sunwind.radiation.apply(fit, model).compute(), store(f"radiation/{task}/data"))
    future = sunwind.radiation.apply(fit, store("regrid/kriged/future"), baseline=model)
    assert_same_numbers(future.compute(), store(f"radiation/{task}/future"))


@pytest.mark.parametrize("task", ["clustered", "copula"])
def test_a_wind_fit_applies(store, task):
    adjusted = sunwind.wind.apply(store(f"wind/{task}/fit"), store("datasets/wind_model"))
    assert_same_numbers(adjusted.compute(), store(f"wind/{task}/data"))


@pytest.mark.parametrize("task", ["clustered", "copula"])
def test_a_wind_fit_keeps_the_models_change(store, task):
    """The release kept the change of the year's mean alone, so a season's was off by several points.

    That was wrong, so single days differ. The mean and the weather are still the release's.
    """
    model, future = (store(f"datasets/wind_{name}")["sfcWind"].load() for name in ("model", "future"))
    present, then = (store(f"wind/{task}/{label}")["sfcWind"].load() for label in ("data", "future"))
    today = sunwind.wind.apply(store(f"wind/{task}/fit"), future, baseline=model)["sfcWind"].compute()
    np.testing.assert_allclose(today.mean("time"), then.mean("time"), rtol=1e-3)
    assert (xr.corr(today, then, "time") > 0.98).all()

    def change(later, earlier):
        return later.groupby("time.season").mean() / earlier.groupby("time.season").mean()

    np.testing.assert_allclose(change(today, present), change(future, model), atol=0.01)


@pytest.mark.parametrize(("label", "wind"), [("data", "wind_sites"), ("future", "wind_future")])
def test_an_energy_fit_applies(store, label, wind):
    power = sunwind.energy.apply(store("energy/farm/fit"), store(f"datasets/{wind}"))
    assert_same_numbers(power.compute(), store(f"energy/farm/{label}"))


def test_an_energy_fit_gives_its_table(released, store):
    then = pd.read_csv(released / "energy/farm/energy.csv")
    futures = {"future": store("datasets/wind_future")}
    today = sunwind.energy.assess(
        store("energy/farm/fit"), store("datasets/wind_sites"), futures, seed=SEED, task="farm"
    )
    assert today[["period", "place"]].values.tolist() == then[["period", "place"]].values.tolist()
    assert set(then) <= set(today)
    for column in then.select_dtypes("number").drop(columns="p90_mwh"):
        known = then[column].notna()  # a figure that the release left empty may be given
        np.testing.assert_allclose(today[column][known], then[column][known], rtol=1e-4, err_msg=column)

    # The release's P90 took the mean and deviation of four years as exact, and so was too high.
    # A prediction from n years has the deviation s √(1 + 1/n), and t(0.9) is 1.638 for 3 degrees of freedom.
    present = then["period"] == "present"
    p90 = then["p50_mwh"] - 1.638 * then["sd_years_mwh"] * np.sqrt(1 + 1 / 4)
    np.testing.assert_allclose(today["p90_mwh"][present], p90[present], rtol=1e-4)


@pytest.mark.parametrize("label", ["data", "again"])
def test_a_circulation_fit_applies(store, label):
    fields = store("datasets/pressure") if label == "again" else None
    fit = store("synthesis/circulation/fit")
    series = sunwind.synthesis.circulation.apply(fit, fields, seed=SEED, task="circulation")
    assert_same_numbers(series.compute(), store(f"synthesis/circulation/{label}"))


def test_a_clearness_fit_applies(store):
    fit = store("synthesis/clearness/fit")
    series = sunwind.synthesis.clearness.apply(fit, (2001, 2002), members=2, seed=SEED, task="clearness")
    assert_same_numbers(series.compute(), store("synthesis/clearness/data"))
