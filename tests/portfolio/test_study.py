"""Portfolios in a whole run: they give what Python gives, and report on records of any kind."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from portfolio_cases import TURBINE, hybrid, weather
from running import snakemake, sunwind
from sunwind import portfolio

pytestmark = pytest.mark.slow

TURBINES = {"turbine": TURBINE, "hub_height": 100}
STUDY = {
    "name": "test",
    "datasets": {
        **{
            name: {"variable": ["rsds", "sfcWind"], "path": f"{name}.nc"}
            for name in ("now", "later", "brief")
        },
        "other": {"variable": "sfcWind", "path": "other.nc"},
    },
    "hourly": {"hours": {"daily": "brief"}},
    "solar": {
        "park": {
            "weather": "now",
            "capacity_mw": 2,
            "apply": {"later": "later"},
            "uncertainty": {"sun": 0.03},
        },
        "roof": {"weather": "hours"},
    },
    "energy": {
        "farm": {"wind": "now", "apply": {"later": "later"}, **TURBINES},
        "stranger": {"wind": "other", **TURBINES},
    },
    "portfolio": {
        "whole": {"plants": ["park", "farm"], "grid_limit_mw": 1.2},
        "unrelated": {"plants": ["park", "stranger"]},
        "mixed": {"plants": ["roof", "farm"], "grid_limit_mw": 1, "apply": {}},
        "by_hour": {"plants": "roof", "grid_limit_mw": 0.5, "durations": [3, 90]},
    },
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("portfolio")
    now = xr.merge(weather(0, 6), compat="equals")
    now.to_netcdf(folder / "now.nc")
    now.isel(time=slice(20)).to_netcdf(folder / "brief.nc")
    xr.merge(weather(1, 6, start="2071"), compat="equals").to_netcdf(folder / "later.nc")
    weather(2, 6)[1].to_netcdf(folder / "other.nc")
    snakemake(folder, study=STUDY)
    return folder / "results/test/portfolio"


def metrics(results, task):
    return json.loads((results / task / "metrics.json").read_text())


def test_a_study_gives_what_python_gives(results):
    rsds, wind = weather(0, 6)
    plants = hybrid([rsds, wind], wind, solar={"uncertainty": {"sun": 0.03}}, grid_limit_mw=1.2)
    for file, table in (("energy", portfolio.assess(*plants)), ("droughts", portfolio.droughts(*plants))):
        written = pd.read_csv(results / f"whole/{file}.csv")
        assert set(written["period"]) == {"present", "later"}
        numbers = table.select_dtypes("number")
        np.testing.assert_allclose(written.query("period == 'present'")[numbers.columns], numbers, 1e-4, 1e-4)


def test_unrelated_weather_is_a_caution_and_one_dataset_is_none(results):
    assert metrics(results, "whole")["same_weather"] == {"data": "shown", "later": "shown"}
    assert metrics(results, "whole")["cautions"] == []
    assert "no more related than by chance" in metrics(results, "unrelated")["cautions"][0]


def test_the_stores_record_their_step(results):
    for task, step, length in (("mixed", "day", 20), ("by_hour", "hour", 480)):
        store = xr.open_zarr(results / task / "data.zarr")
        assert json.loads(store.attrs["kind"])["step"] == step
        assert store["capacity_factor"].shape == (length,)
        assert any(
            "0 complete year(s) to count droughts" in line for line in metrics(results, task)["warnings"]
        )


def test_check_knows_a_portfolios_size(results):
    said = sunwind(results.parents[2], "check", "study.yaml")
    assert next(line for line in said.splitlines() if line.startswith("whole ")).split()[3:5] == [
        "1",
        "2,190",
    ]


def test_the_report_says_what_daily_wind_does_to_the_curtailment(results):
    report = (results.parent / "report.html").read_text(encoding="utf-8")
    assert "which is given no daily cycle" in report
    assert not any("daily cycle" in line for line in metrics(results, "by_hour")["warnings"])
