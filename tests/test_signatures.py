"""Which edits take effect. Each is made in a copy of the library, and judged by a fresh Python."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from running import ROOT

SIGNATURES = """
import json
from sunwind.runtime.reruns import code_signature
from sunwind.stages.registry import STAGES
found = {"download": code_signature("download", within="inputs/download"), "ingest": code_signature("ingest")}
for stage in STAGES.values():
    for name, step in stage.steps().items():
        found[f"{stage.name}_{name}"] = code_signature(name, step.function)
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    for part in ("workflow", "scripts"):
        shutil.copytree(ROOT / part, folder / part)
    return folder


def printed(copy, program):
    environment = os.environ | {"PYTHONPATH": str(copy / "workflow")}
    return subprocess.run(
        [sys.executable, "-P", "-c", program], env=environment, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


@pytest.fixture(scope="module")
def rerun_by(copy):
    before = json.loads(printed(copy, SIGNATURES))

    def rules(file, old="", new="\nCHANGED = 1\n"):
        path = copy / "workflow/sunwind" / file
        text = path.read_text()
        assert old in text
        path.write_text(text.replace(old, new) if old else text + new)
        try:
            after = json.loads(printed(copy, SIGNATURES))
        finally:
            path.write_text(text)
        return {rule for rule in before if before[rule] != after[rule]}

    return rules


@pytest.mark.parametrize(
    "edit",
    [
        ("runtime/job.py", "the disk or its quota is full", "the disk is full"),
        ("store/series.py", "but needs", "and needs"),
        ("stages/wind/api.py",),
        ("core/keys.py", "Did you mean", "Do you mean"),
        ("stages/wind/spec.py", "but the model is at", "and the model is at"),
    ],
)
def test_code_that_cannot_change_a_number_reruns_nothing(rerun_by, edit):
    assert rerun_by(*edit) == set()


def test_an_edit_to_a_reader_repeats_no_download(rerun_by):
    rules = rerun_by("inputs/ingest/cf_places.py")
    assert "ingest" in rules and "download" not in rules
    assert "download" in rerun_by("inputs/download/services/nasa_power.py")


def test_an_edit_reruns_the_steps_that_use_it(rerun_by):
    assert rerun_by("stages/wind/section.py") == {"wind_summary"}
    assert rerun_by("stages/regrid/validation.py") == {"regrid_validate", "regrid_summary"}
    assert {"wind_fit", "wind_apply", "wind_validate"} <= rerun_by("stages/wind/methods/copula.py")
    assert "energy_fit" in rerun_by("stages/energy/data/turbines.json")
    assert {"ingest", "radiation_apply"} <= rerun_by("store/writing.py")


def test_an_edit_to_the_report_refits_nothing(rerun_by):
    rules = rerun_by("report/section.py")
    assert rules and all(rule.endswith("_summary") for rule in rules)


def test_relative_imports_are_followed(copy):
    folder = copy / "workflow/sunwind/stages/wind"
    (folder / "methods/near.py").write_text("from ..far import FACTOR\n")
    program = (
        f"from sunwind.core.syntax import *; print(signature_of_file({str(folder / 'methods/near.py')!r}))"
    )
    found = set()
    for factor in (1, 3):
        (folder / "far.py").write_text(f"FACTOR = {factor}\n")
        found.add(printed(copy, program))
    assert len(found) == 2


def test_a_kernel_is_compiled_again_when_a_file_that_it_imports_changes(copy):
    folder = copy / "workflow/sunwind/numerics"
    (folder / "scaling.py").write_text(
        "from sunwind.numerics.compiling import kernel\n"
        "from sunwind.numerics.factor import FACTOR\n\n"
        "@kernel\ndef scaled(value):\n    return FACTOR * value\n"
    )
    program = "from sunwind.numerics.scaling import scaled; print(scaled(1), len(scaled.stats.cache_hits))"
    answers = []
    for factor in (2, 2, 30):
        (folder / "factor.py").write_text(f"FACTOR = {factor}\n")
        answers.append(printed(copy, program).split())
    assert answers == [["2", "0"], ["2", "1"], ["30", "0"]]
