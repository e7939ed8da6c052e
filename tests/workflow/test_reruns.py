"""What runs again after each kind of change. One finished study, on a copy of the workflow, serves all."""

import copy
import os
import shutil
from contextlib import contextmanager

import pytest

from radiation_cases import modelled, observed
from running import ROOT, jobs_of, snakemake

STUDY = {
    "name": "again",
    "datasets": {
        "obs": {"variable": "rsds", "path": "obs.zarr"},
        "sim": {"variable": "rsds", "path": "sim.nc"},
    },
    "regrid": {"moved": {"source": "sim", "target": "obs", "method": "nearest"}},
    "radiation": {"fix": {"reference": "obs", "model": "moved"}},
}
RADIATION = ["radiation_apply", "radiation_fit", "radiation_summary", "radiation_validate"]
REGRID = ["regrid_apply", "regrid_fit", "regrid_summary", "regrid_validate"]


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("again")
    for part in ("workflow", "scripts", "config", "envs", "profiles", "Snakefile"):
        (shutil.copy if part == "Snakefile" else shutil.copytree)(ROOT / part, folder / part)
    observed(years=(1991, 1994)).to_dataset().to_zarr(folder / "obs.zarr", zarr_format=2)
    modelled(years=(1991, 1994)).to_netcdf(folder / "sim.nc")
    snakemake(folder, study=STUDY, root=folder)
    return folder


def after(folder, *arguments, **changes):
    study = copy.deepcopy(STUDY)
    for stage, options in changes.items():
        next(iter(study[stage].values())).update(options)
    return [job for job in jobs_of(folder, *arguments, study=study, root=folder) if job != "report"]


@contextmanager
def edited(file, addition=b""):
    content, state = file.read_bytes(), file.stat()
    file.write_bytes(content + addition)
    yield
    file.write_bytes(content)
    os.utime(file, ns=(state.st_atime_ns, state.st_mtime_ns))


def test_a_second_run_does_nothing(done):
    assert jobs_of(done, study=STUDY, root=done) == []


def test_an_option_reruns_its_task_and_what_depends_on_it(done):
    assert after(done, radiation={"method": "empirical"}) == RADIATION
    assert after(done, regrid={"method": "bilinear"}) == RADIATION + REGRID


def test_a_new_apply_entry_refits_nothing(done):
    assert after(done, radiation={"apply": {"later": "sim"}}) == ["radiation_apply", "radiation_summary"]


def test_compare_rewrites_no_data(done):
    assert after(done, radiation={"compare": ["empirical"]}) == ["radiation_summary", "radiation_validate"]


def test_a_changed_file_or_store_reruns_its_readers(done):
    with edited(done / "sim.nc", b"\0"):
        assert after(done) == ["datasets_summary", "ingest_dataset", *RADIATION, *REGRID]
    with edited(done / "obs.zarr/rsds/0.0.0", b"\0"):
        assert after(done) == [
            "datasets_summary",
            "ingest_dataset",
            *RADIATION,
            "regrid_apply",
            "regrid_summary",
        ]


def test_an_edited_module_reruns_the_rules_that_import_it(done):
    with edited(done / "workflow/sunwind/stages/radiation/validation.py", b"\nCHANGED = 1\n"):
        assert after(done) == ["radiation_summary", "radiation_validate"]
    with edited(done / "workflow/sunwind/report/page.html", b"\n"):
        assert jobs_of(done, study=STUDY, root=done) == ["report"]


def test_a_comment_a_touch_or_a_reinstall_reruns_nothing(done, tmp_path):
    with (
        edited(done / "workflow/sunwind/store/writing.py", b"# a remark\n"),
        edited(done / "scripts/fit.py"),
    ):
        assert after(done) == []
    for part in ("workflow", "scripts", "config", "envs", "profiles", "Snakefile"):
        (shutil.copy if part == "Snakefile" else shutil.copytree)(done / part, tmp_path / part)
    for file in tmp_path.rglob("*.py"):
        file.touch()
    assert jobs_of(done, study=STUDY, root=tmp_path) == []


def test_targets_forcerun_and_until(done):
    assert after(done, "--forcerun", "radiation") == RADIATION
    assert after(done, "--forcerun", "radiation_validate") == ["radiation_summary", "radiation_validate"]
    assert after(done, "--forceall", "--until", "regrid") == ["ingest_dataset", "ingest_dataset", *REGRID]
    assert after(done, "results/again/regrid/moved/fit.zarr", "--forceall") == [
        "ingest_dataset",
        "regrid_fit",
    ]
