import json
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

from running import snakemake
from sunwind.core.kind import Kind
from sunwind.stages.regression.spec import Regression
from sunwind.study.checks import find_problems
from sunwind.study.model import Study

# Satellite cells kriged to stations, then regressed on what the stations measured.
NETHERLANDS = """
name: netherlands
seed: 1
datasets:
  stations:
    variable: rsds
    path: stations_radiation.csv.gz
    sites: stations.csv
    units: MJ m-2 day-1
    period: [2001, 2010]
  satellite:
    variable: rsds
    path: satellite_radiation.csv.gz
    sites: satellite_cells.csv
    units: MJ m-2 day-1
    region: {lat: [48, 57], lon: [-2, 14]}
regrid:
  satellite_at_stations: {source: satellite, target: stations, members: 100}
regression:
  blend: {reference: stations, predictors: [satellite_at_stations], method: joint, compare: [naive, two_step]}
"""


@pytest.mark.slow
def test_apply_takes_a_list_or_a_mapping(tmp_path, truth):
    (y, a), (_, b) = truth(), truth(seed=1)
    series = {"y": y, "a": a["tas"], "b": b["tas"], "warm": a["tas"] + 1}
    for name, data in series.items():
        data.assign_attrs(units="K").to_netcdf(tmp_path / f"{name}.nc")
    futures = {"listed": ["warm", "b"], "mapped": {"b": "b", "a": "warm"}}
    study = {
        "name": "s",
        "datasets": {name: {"variable": "tas", "path": f"{name}.nc"} for name in series},
        "regression": {"r": {"reference": "y", "predictors": ["a", "b"], "months": 1, "apply": futures}},
    }
    snakemake(tmp_path, "regression", study=study)
    change = json.loads((tmp_path / "results/s/regression/r/metrics.json").read_text())["change"]
    assert change["listed"] == change["mapped"]
    assert np.isclose(change["listed"]["predicted"], 0.8, atol=0.06)


def test_a_list_in_the_wrong_order_is_caught():
    futures = {"swapped": ["b.x", "a.x"], "kept": ["a.x", "b"], "meant": {"a": "b.x", "b": "a.x"}}
    task = Regression(reference="y", predictors=["a", "b"], apply=futures)
    study = SimpleNamespace(kind=lambda name: Kind(("rsds",)))
    assert [key for key, _ in task.problems(study, "rsds")] == ["apply.swapped"]


def test_a_wrong_task_is_caught_at_load_time():
    study = yaml.safe_load(NETHERLANDS)
    study["regression"]["blend"]["apply"] = {"one": "satellite", "two": ["satellite", "stations"]}
    keys = [key for key, _ in find_problems(Study(**study), ())]
    assert "regression.blend.apply.two" in keys and "regression.blend.apply.one" not in keys
    del study["regrid"]["satellite_at_stations"]["members"]
    assert "members: 100" in dict(find_problems(Study(**study), ()))["regression.blend.compare"]
