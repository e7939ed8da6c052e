"""Stores without places, as CSV and for PyPSA."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from export_cases import export, stored
from portfolio_cases import farm, park, power
from sunwind import ensemble, portfolio


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def whole(*shape, **keys):
    sun, wind = np.random.default_rng(0).uniform(0, 300, (2, *shape, 1))
    state = portfolio.fit({"park": park(), "farm": farm()}, 0.5, same_weather=True)
    made = portfolio.apply(state, {"park": power(sun, **keys), "farm": power(wind, **keys)})
    stored(made, "hybrid/data.zarr")
    return made


def test_a_csv_has_the_whole_or_a_column_for_each_plant():
    made = whole(2, 5)
    table = pd.read_csv(export("hybrid/data.zarr out.csv"))
    assert list(table) == ["member", "date", "power"]
    np.testing.assert_allclose(table["power"], made["power"].values.ravel(), 1e-5)
    table = pd.read_csv(export("hybrid/data.zarr out.csv --variable plant_power"))
    np.testing.assert_allclose(table[["park", "farm"]], made["plant_power"].values.reshape(-1, 2), 1e-5)


def test_pypsa_gets_the_capacity_factor_of_the_whole():
    made = whole(48, freq="h")
    table = pd.read_csv(export("hybrid/data.zarr out.csv --format pypsa"), index_col=0, parse_dates=True)
    assert made["curtailment"].max() > 0
    np.testing.assert_allclose(table["total hybrid"], made["capacity_factor"], 1e-5)
    np.testing.assert_array_equal(table.index, made["time"])


@pytest.mark.slow
def test_an_ensemble_of_portfolios_exports_its_changes():
    def run(seed, start, level):
        values = level + np.random.default_rng(seed).uniform(0, 10, 365 * 20)
        time = xr.date_range(start, periods=len(values), calendar="noleap")
        return xr.DataArray(values, {"time": time}, "time", "power", {"units": "kW"})

    runs = {
        name: {"data": run(n, "1981", 100), "warm": run(n + 5, "2071", 90)} for n, name in enumerate("abc")
    }
    fit = ensemble.fit(runs)
    changes = ensemble.apply(fit, [[2071, 2090]])
    table = pd.read_csv(export(f"{stored(changes, 'outlook.zarr')} out.csv")).query("variable == 'change'")
    assert table["model"].tolist() == list("abc")
    np.testing.assert_allclose(table["value"].astype(float), changes["change"].values.ravel(), 1e-5)
    assert len(pd.read_csv(export(f"{stored(fit, 'fit.zarr')} out.csv"))) >= 3 * 40
