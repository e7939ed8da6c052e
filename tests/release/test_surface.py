"""Whatever the release offered is still offered. More may be."""

import json
import os
import pkgutil
import subprocess
import sys

import pytest
import xarray as xr

import sunwind
from release import surface
from running import ROOT, snakemake

RECORD = surface.recorded()


def in_a_new_interpreter(lines):
    """Here, other tests' imports could stand in for one that is missing."""
    environment = os.environ | {"PYTHONPATH": str(ROOT / "workflow")}
    run = subprocess.run(
        [sys.executable, "-c", "\n".join(lines)], capture_output=True, text=True, env=environment
    )
    assert run.returncode == 0, run.stderr


def test_each_name_can_be_imported():
    in_a_new_interpreter(
        f"from {module} import {', '.join(names)}" for module, names in RECORD["imports"].items()
    )


def test_importing_sunwind_alone_reaches_each_function():
    names = [name for name in RECORD["signatures"] if not name.startswith("sunwind.preflight")]
    in_a_new_interpreter(["import sunwind", *(f"assert callable({name})" for name in names)])


def test_the_snakefile_is_where_the_package_says():
    from sunwind.installation import SNAKEFILE

    assert SNAKEFILE.samefile(ROOT / "workflow/Snakefile")


def test_a_copied_profile_can_call_its_check(tmp_path):
    from sunwind.preflight import check_command_line

    check_command_line(["--cores", "1", "--configfile", str(surface.STUDY)])
    (tmp_path / "study.yaml").write_text("name: [unclosed")
    with pytest.raises(SystemExit):
        check_command_line(["--configfile", str(tmp_path / "study.yaml")])


@pytest.mark.parametrize("name", RECORD["signatures"])
def test_a_function_keeps_its_parameters_their_order_and_their_defaults(name):
    recorded = {key: value for key, value in RECORD["signatures"][name].items() if not key.startswith("**")}
    today = surface.parameters(pkgutil.resolve_name(name))
    assert list(today)[: len(recorded)] == list(recorded)
    defaults = {key: value for key, value in recorded.items() if value != surface.REQUIRED}
    assert {key: today[key] for key in defaults} == defaults
    assert {key for key, value in today.items() if value == surface.REQUIRED} <= set(recorded)


@pytest.mark.parametrize("verb", RECORD["verbs"])
def test_a_verb_keeps_its_flags(verb):
    assert set(RECORD["verbs"][verb]) <= set(surface.flags(verb))


def test_the_command_keeps_its_flags_and_the_starter_study_its_name(tmp_path, monkeypatch):
    assert set(RECORD["flags"]) <= set(surface.flags())
    monkeypatch.chdir(tmp_path)
    surface.run_command("init")
    surface.run_command("init", "--demo", "demo.yaml")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["demo.yaml", "study.yaml"]


def test_the_rules_keep_their_names(tmp_path):
    listing = snakemake(tmp_path, "--list-rules", study=surface.TILED_STUDY)
    assert set(RECORD["rules"]) <= set(surface.rule_names(listing))


def test_a_study_keeps_its_keys_with_their_defaults_types_and_choices():
    today = surface.study_keys(json.loads((ROOT / "config/schema.json").read_text()))
    assert [key for key in RECORD["keys"] if key not in today] == []
    for key, was in RECORD["keys"].items():
        assert was["default"] in (surface.REQUIRED, today[key]["default"]), key
        assert set(was["types"]) <= set(today[key]["types"]), key
        assert set(was.get("choices", [])) <= set(today[key].get("choices", [])), key

    # A new key may be required only inside another new key.
    parents = {key.rpartition(".")[0] for key in RECORD["keys"]}
    added = [key for key in today if key not in RECORD["keys"] and key.rpartition(".")[0] in parents]
    assert [key for key in added if today[key]["default"] == surface.REQUIRED] == []


def test_the_keywords_behind_two_stars_are_still_taken(released):
    """A signature does not show them."""
    reference, model = (xr.open_zarr(released / f"datasets/wind_{name}.zarr") for name in ("sites", "model"))
    options = {"covariance": "sample", "transport": "cholesky", "clusters": 2, "seed": 1}
    assert "model_cycle" in sunwind.wind.fit(reference, model, "MV", **options)
    assert "energy_distance" in sunwind.wind.validate(reference, model, "M", **options)
    grid = xr.open_zarr(released / "datasets/sun_grid.zarr")
    options = {
        "covariance": "matern",
        "smoothness": 0.5,
        "nugget": False,
        "transform": False,
        "train": (2001, 2001),
    }
    assert "rmse" in sunwind.regrid.validate(grid, **options)
