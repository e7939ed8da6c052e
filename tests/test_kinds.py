"""What a study knows of its datasets before any value is read, and the chains that it refuses for that."""

from pathlib import Path

import pytest
import yaml

from sunwind.core.errors import InputError
from sunwind.installation import DEMO_STUDY
from sunwind.study.loading import load_study

DATASETS = """
name: kinds
each: {gcm: [A, B], ssp: [low, high]}
datasets:
  seen: {variable: [rsds, sfcWind, tas], path: a.nc, step: hour, utc_offset: 5.5}
  both: {variable: [rsds, rlds], path: a.nc}
  past_{gcm}: {variable: [rsds, sfcWind], path: a.nc}
  "{ssp}_{gcm}": {variable: [rsds, sfcWind], path: a.nc}
  runs: {variable: sfcWind, path: a.nc, select: {member: [1, 2]}}
  mast: {variable: sfcWind, path: a.nc, field: {low: 40, high: 80}}
  low: {variable: sfcWind, path: a.nc, height: 10}
  high: {variable: sfcWind, path: a.nc, height: 100}
  pressure: {variable: psl, path: a.nc}
  pressures: {variable: psl, path: a.nc, select: {member: [1, 2]}}
"""
TURBINE = "turbine: IEA_Reference_3.4MW_130, hub_height: 110"
YEARS = "synthesis: {years: {method: clearness, reference: seen, members: 3}}\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.nc").touch()


def study_with(tasks):
    return load_study(yaml.safe_load(DATASETS + tasks), [], DEMO_STUDY)


def taken(study, task):
    variables = study.variables(task)
    return {need.key: variables.taken(need) for need in variables.needs}


def test_a_role_takes_the_variable_that_it_needs():
    study = study_with(
        "radiation: {sun: {reference: seen, model: past_A}, heat: {reference: both, model: both, variable: rlds}}\n"
        f"energy: {{farm: {{wind: seen, temperature: seen, elevation: 0, {TURBINE}}}}}\n"
        "regression: {blend: {reference: seen, predictors: [past_A, pressure], variable: sfcWind}}"
    )
    assert taken(study, "sun") == {"reference": "rsds", "model": "rsds"}
    assert taken(study, "heat") == {"reference": "rlds", "model": "rlds"}
    assert taken(study, "farm") == {"wind": "sfcWind", "temperature": "tas"}
    assert [study.variables("blend").taken(need) for need in study.needs("blend")] == [
        "sfcWind",
        "sfcWind",
        "psl",
    ]
    assert study.kind("farm").variables == ("power",)


def test_members_days_and_their_offset_travel():
    study = study_with(
        YEARS
        + "regrid: {moved: {source: years, target: mast}, drawn: {source: pressure, target: seen, members: 4}}\n"
        "wind: {breeze: {reference: seen, model: past_A, apply: {many: runs}}}\n"
        "regression: {blend: {reference: seen, predictors: [moved], variable: rsds}}"
    )
    has_members = {name for name in study.names if name not in study.datasets and study.kind(name).members}
    assert has_members == {"years", "moved", "blend", "breeze.many"}
    assert study.kind("seen").step == "hour"
    assert (study.kind("moved").step, study.kind("moved").utc_offset) == ("day", 5.5)
    assert study.kind("blend").utc_offset == 5.5


def test_apply_all_carries_the_labels_of_the_driving_role_through_a_chain():
    study = study_with(
        f'energy: {{"farm_{{gcm}}": {{wind: "breeze_{{gcm}}", apply: all, {TURBINE}}}}}\n'
        'wind: {"breeze_{gcm}": {reference: other, model: "moved_{gcm}", apply: all}}\n'
        "regrid:\n"
        '  moved_{gcm}: {source: "past_{gcm}", target: seen, variable: sfcWind, apply: {"{ssp}": "{ssp}_{gcm}"}}\n'
        "  other: {source: past_A, target: seen, variable: sfcWind, apply: {unwanted: low_A}}"
    )
    assert study.tasks["farm_B"].apply == {"low": "breeze_B.low", "high": "breeze_B.high"}
    assert study.kind("farm_B.high").each == {"gcm": "B", "ssp": "high"}
    assert study.kind("farm_B").each == {"gcm": "B"}
    assert not study.warnings("farm_B")


def test_a_label_that_only_some_predictors_have_is_left_out_with_a_warning():
    study = study_with(
        "regrid:\n"
        "  one: {source: past_A, target: seen, variable: rsds, apply: {low: low_A, high: high_A}}\n"
        "  two: {source: past_B, target: seen, variable: rsds, apply: {low: low_B}}\n"
        "regression: {blend: {reference: seen, predictors: [one, two], variable: rsds, apply: all}}\n"
        "radiation: {sun: {reference: seen, model: past_A, apply: all}}"
    )
    assert study.tasks["blend"].apply == {"low": ["one.low", "two.low"]}
    [warning] = study.warnings("blend")
    assert "'high'" in warning and "'two'" in warning
    assert "makes nothing" in study.warnings("sun")[0]


@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        (
            "radiation: {t: {reference: both, model: both}}",
            r"t\.model: 'both' holds rsds and rlds.*`variable: rsds`",
        ),
        ("regrid: {t: {source: seen, target: mast}}", r"t\.source: .*`variable"),
        ("regrid: {t: {source: pressure, target: mast, variable: tas}}", r"t\.variable: no dataset"),
        (
            "wind: {t: {reference: both, model: past_A}}",
            r"t\.reference: 'both' holds rsds, rlds, but sfcWind",
        ),
        ("wind: {t: {reference: seen, model: low, apply: {a: high}}}", r"t\.apply\.a: 'high' is at 100 m"),
        ("wind: {t: {reference: mast, model: past_A}}", r"t\.reference: 'mast' has several heights"),
        (
            YEARS + "regrid: {t: {source: years, target: mast, members: 5}}",
            r"t\.members: 'years' has members",
        ),
        (
            "synthesis: {t: {method: circulation, reference: seen, circulation: pressure, apply: {a: pressures}}}",
            r"t\.apply\.a: 'pressures' has members",
        ),
        (
            f"energy: {{t: {{wind: seen, spread: runs, {TURBINE}}}}}",
            r"t\.spread: 'runs' has daily means only",
        ),
        (
            f"wind: {{w: {{reference: seen, model: past_A}}}}\nenergy: {{t: {{wind: seen, shear: w, {TURBINE}}}}}",
            r"t\.shear: 'w' has one height",
        ),
        (
            "regression: {t: {reference: runs, predictors: [pressure], apply: {a: [both]}}}",
            r"t\.apply\.a: 'both' holds rsds, rlds, but psl",
        ),
        (
            "regrid: {t: {source: u, target: seen, apply: all}, u: {source: t, target: seen, apply: all}}",
            "cycle",
        ),
    ],
)
def test_a_chain_that_cannot_run_is_refused(tasks, message):
    with pytest.raises(InputError, match=message) as refusal:
        study_with(tasks)
    assert len(str(refusal.value).splitlines()) == 2
