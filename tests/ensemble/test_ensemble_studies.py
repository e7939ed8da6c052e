"""Ensembles in a study: what is refused, what the models are called, and a whole run."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from ensemble_cases import LATER, PAST
from running import jobs_of, snakemake
from sunwind import InputError, ensemble
from sunwind.core.geometry.places import regular_grid
from sunwind.installation import DEMO_STUDY
from sunwind.stages.ensemble.steps import model_names
from sunwind.study.loading import load_study
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

TURBINES = {"turbine": "IEA_Reference_3.4MW_130", "hub_height": 110}


def study(**outlook):
    return {
        "name": "many",
        "each": {"gcm": ["A", "B"]},
        "datasets": {
            "past_{gcm}": {"variable": "sfcWind", "path": "past_{gcm}.nc"},
            "high_{gcm}": {"variable": "sfcWind", "path": "high_{gcm}.nc"},
        },
        "energy": {
            "farm_{gcm}": {"wind": "past_{gcm}", "apply": {"high": "high_{gcm}"}, **TURBINES}
            | {"uncertainty": {"curve": 0.03}}
        },
        "ensemble": {"outlook": {"of": ["farm_{gcm}"]} | outlook},
    }


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("past_A", "past_B", "high_A", "high_B"):
        (tmp_path / f"{name}.nc").touch()
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_it_reads_every_label_of_each_task(folder):
    loaded = load_study(study(horizons=[2071, 2080]), [], DEMO_STUDY)
    assert {need.dataset for need in loaded.needs("outlook")} == {
        "farm_A",
        "farm_B",
        "farm_A.high",
        "farm_B.high",
    }
    assert loaded.roles("outlook") == "of 'farm_A' and 'farm_B'"
    assert loaded.tasks["outlook"].horizons == [(2071, 2080)]


@pytest.mark.parametrize(
    ("of", "further", "message"),
    [
        (["past_{gcm}"], {}, "'past_A' is no task"),
        (["farm_A.high"], {}, "without a label"),
        (["farm_A", "farm_A"], {}, "named twice"),
        (["bare"], {"regrid": {"bare": {"source": "past_A", "target": "past_B"}}}, "no scenario"),
        (["farm_A", "bare"], {"regrid": {"bare": {"source": "past_A", "target": "past_B"}}}, "are not alike"),
        (["farm_A"], {"regrid": {"again": {"source": "outlook", "target": "past_B"}}}, "makes no series"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(folder, of, further, message):
    with pytest.raises(InputError, match=message):
        load_study(study(of=of) | further, [], DEMO_STUDY)


def test_models_are_named_by_what_tells_them_apart():
    each = {"x_A_west": {"gcm": "A", "site": "west"}, "x_B_west": {"gcm": "B", "site": "west"}}
    assert list(model_names(each).values()) == ["A", "B"]
    assert list(model_names({"x_A": {"gcm": "A"}, "own": {}}).values()) == ["A", "own"]
    assert list(model_names({"x_A": {"gcm": "A"}, "y_A": {"gcm": "A"}}).values()) == ["x_A", "y_A"]


@pytest.mark.slow
def test_a_study_gives_the_tasks_own_changes_and_the_numbers_of_python(folder):
    places = regular_grid([50.0, 51.0], [4.0, 5.0])
    for seed, (name, calendar, mean) in enumerate([("A", "360_day", 4.8), ("B", "standard", 5.1)]):
        wind_speed(Weather(seed), daily_axis(*PAST, calendar), places).to_netcdf(f"past_{name}.nc")
        wind_speed(Weather(seed + 5), daily_axis(*LATER, calendar), places, mean).to_netcdf(f"high_{name}.nc")
    snakemake(folder, study=study())
    results = folder / "results/many"
    found = xr.open_zarr(results / "ensemble/outlook/data.zarr")
    runs = {}
    for name in "AB":
        farm = results / f"energy/farm_{name}"
        own = json.loads((farm / "metrics.json").read_text())["total"]["high"]["change_percent"]
        assert found["total_change"].sel(model=name).values.item() == pytest.approx(own, abs=0.02)
        runs[name] = {label: xr.open_zarr(farm / f"{label}.zarr") for label in ("data", "high")}
    table = pd.read_csv(results / "ensemble/outlook/outlook.csv")
    expected = ensemble.assess(ensemble.fit(runs), uncertainty={"curve": 0.03})
    assert list(table) == list(expected)
    for column in ("median", "p50_mwh", "p90_mwh", "p90_20y_mwh"):
        np.testing.assert_allclose(table[column], expected[column], rtol=1e-5)
    assert "Under high, in 2071-2080, the plants make" in (results / "report.html").read_text()
    assert "ensemble_fit" not in jobs_of(folder, study=study(horizons=[[2071, 2078]]))
