"""What the jobs of a continent ask of a cluster, and the disk that `check` foresees."""

import json

import pytest

from sunwind.runtime import sizing
from sunwind.stages.contract import MAIN, Size
from sunwind.stages.ensemble.spec import Ensemble
from sunwind.stages.hourly.spec import Hourly
from sunwind.stages.registry import STAGES

HOURS_OF_A_CONTINENT = 200_000  # MB


def sizing_of(stage, step, task=None):
    return sizing.Sizing(STAGES[stage].steps()[step].resources, lambda wildcards: task)


@pytest.mark.parametrize(
    "rule", ["hourly_validate", "hourly_summary", "solar_fit", "portfolio_fit", "portfolio_summary"]
)
def test_a_step_that_reads_little_of_its_input_asks_for_one_thread_and_a_few_hours(monkeypatch, rule):
    monkeypatch.setattr(sizing, "megabytes", lambda paths: HOURS_OF_A_CONTINENT)
    asked = sizing_of(*rule.split("_"))
    assert asked.threads({}, []) == 1
    assert asked.runtime({}, [], 1, 1) < 4 * 60


@pytest.mark.parametrize("rule", ["hourly_apply", "solar_apply", "solar_summary"])
def test_many_threads_have_room_for_their_tiles_of_hours(rule):
    measured = 300 + 16 * 450
    assert sizing_of(*rule.split("_")).memory({}, [], 16, 1) > 1.25 * measured


@pytest.mark.parametrize("step", ["apply", "summary"])
def test_an_outlook_gets_memory_by_its_places(tmp_path, step):
    task = Ensemble(of=["one"], horizons=[[2021, 2050], [2041, 2070], [2071, 2100]])
    asked = sizing_of("ensemble", step, task)
    unknown = asked.memory({}, [str(tmp_path)], 1, 1)
    (tmp_path / "annual").mkdir()
    (tmp_path / "annual/.zarray").write_text(json.dumps({"shape": [30, 4, 1, 121, 250, 400]}))
    measured = 100_000 * 9 * (805 + 16 * 30) / 1e6
    assert measured < asked.memory({}, [str(tmp_path)], 1, 1) - unknown < 1.5 * measured


def test_hours_have_the_members_and_the_days_of_any_of_their_datasets():
    sizes = {"sun": Size(10, 365), "wind": Size(10, 730, members=5)}
    assert Hourly(daily=list(sizes)).size(sizes.get, MAIN) == Size(10, 730, layers=48, members=5)
