"""The same numbers however the work is spread, and after any interruption."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest
import xarray as xr
import yaml

from cluster_cases import assert_same_results, radiation_study, whole_study
from running import command, jobs_of, snakemake
from sunwind.store.atomic import turn_at

DATA = "results/spread/radiation/nested/data.zarr"
FIRST = ["radiation", "results/spread/regrid/kriged/data.zarr"]
OTHERS = [
    f"results/spread/{store}.zarr"
    for store in ("regression/blend/data", "regression/blend/work/validation", "energy/farms/data")
]
STORES = [*FIRST, *OTHERS]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """On one core, in one piece."""
    folder = tmp_path_factory.mktemp("plain")
    snakemake(folder, *STORES, "--cores", "1", study=whole_study(folder))
    return folder


def test_tiles_change_no_number_and_a_lost_one_reruns_alone(plain, tmp_path):
    study = whole_study(tmp_path, tiles=2)
    snakemake(tmp_path, *STORES, study=study)
    assert_same_results(plain, tmp_path)
    parts = sorted(tmp_path.glob("results/spread/radiation/nested/work/parts/data.*"))
    assert [len(list(part.glob("rsds/0.*"))) for part in parts] == [2, 2]
    shutil.rmtree(parts[1])
    shutil.rmtree(tmp_path / DATA)
    assert jobs_of(tmp_path, DATA, study=study) == ["gather", "radiation_apply"]
    snakemake(tmp_path, "results/spread/radiation/nested/fit.zarr", study=study | {"execution": {"tiles": 3}})
    left = {part.name for part in tmp_path.glob("results/spread/*/*/work/parts/**/*.zarr")}
    assert left == {f"fit.{part}-of-3.zarr" for part in (1, 2, 3)}


def test_the_warm_start_changes_no_number(plain, tmp_path, monkeypatch):
    monkeypatch.setenv("SUNWIND_WARM_START", "0")
    snakemake(tmp_path, *STORES, study=whole_study(tmp_path))
    assert_same_results(plain, tmp_path)
    logs = [folder / "results/spread/logs/radiation/nested/fit.log" for folder in (plain, tmp_path)]
    assert ["started warm" in log.read_text() for log in logs] == [sys.platform == "linux", False]


def test_an_older_file_in_place_of_a_task_s_own_reruns_its_readers(plain):
    curve = plain / "curve.csv"
    curve.write_text(curve.read_text().replace("900", "800"))
    os.utime(curve, (1e9, 1e9))
    assert jobs_of(plain, *STORES, study=plain / "study.yaml") == ["energy_apply", "energy_fit"]


def test_an_old_store_is_renamed_before_it_is_deleted(tmp_path):
    store = tmp_path / DATA
    for folder in (store, store.with_name(".data.zarr.replaced")):  # the second goes only if its name is used
        (folder / "rsds").mkdir(parents=True)
    snakemake(tmp_path, DATA, "--delete-all-output", study=radiation_study(tmp_path))
    assert not list(store.parent.iterdir())


def test_a_job_waits_for_one_that_a_killed_run_left(tmp_path):
    script = """
from types import SimpleNamespace as Names
from sunwind.runtime.job import run
job = Names(params=Names(subject="it"), log=["log"], threads=1, config={}, output=["result"])
run(lambda job: open("result", "w").close(), job)
"""
    with turn_at(tmp_path / "result"):
        job = subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path)
        while job.poll() is None and not (tmp_path / "log").exists():
            time.sleep(0.01)
        time.sleep(0.3)
        assert not (tmp_path / "result").exists()
    assert job.wait() == 0 and (tmp_path / "result").exists()


def test_two_dask_workers_change_no_number(plain, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        snakemake(tmp_path, *FIRST, study=whole_study(tmp_path, scheduler=cluster.scheduler_address))
        assert cluster.scheduler.n_tasks > 20
    assert_same_results(plain, tmp_path)


@pytest.mark.slurm
@pytest.mark.parametrize(("tiles", "threads", "jobs"), [(2, 1, 4), (1, 2, 1)], ids=["parts", "grouped"])
def test_slurm_changes_no_number(plain, tmp_path, tiles, threads, jobs):
    quick = ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(radiation_study(tmp_path, tiles=tiles)))
    words = [
        sys.executable,
        "-m",
        "sunwind",
        "run",
        "study.yaml",
        DATA,
        "--profile",
        "slurm",
        "--cores",
        "2",
        *quick,
        "--set-threads",
        *(f"radiation_{step}={threads}" for step in ("fit", "apply")),
    ]
    run = subprocess.run(
        ["bash", os.environ["SUNWIND_TEST_SLURM"], "run", *words],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert run.returncode == 0, run.stderr
    assert (run.stdout + run.stderr).count("has been submitted with SLURM jobid") == jobs
    logs = list(tmp_path.glob("results/spread/logs/radiation/nested/data*.log"))
    assert any(f"with {threads} thread(s)" in log.read_text() and "gather" not in log.name for log in logs)
    assert_same_results(plain, tmp_path)


def test_after_a_kill_while_writing_the_same_command_finishes(plain, tmp_path):
    study = radiation_study(tmp_path)
    inputs = {file: file.read_bytes() for file in tmp_path.glob("*.nc")}
    run = subprocess.Popen(
        command(tmp_path, DATA, study=study), stderr=subprocess.DEVNULL, start_new_session=True
    )
    while not (tmp_path / DATA).with_name(".data.zarr.partial").exists():
        assert run.poll() is None, "the run ended before it could be killed"
        time.sleep(0.002)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert not (tmp_path / DATA).exists()
    snakemake(tmp_path, "--unlock", study=study)
    snakemake(tmp_path, DATA, study=study)
    assert_same_results(plain, tmp_path)
    assert not list(tmp_path.glob("results/**/.*.partial*")) and all(
        f.read_bytes() == data for f, data in inputs.items()
    )


def test_a_full_disk_gives_a_message_and_no_store(plain, tmp_path):
    study = radiation_study(tmp_path)

    def fill_at_half_a_megabyte():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    run = subprocess.run(
        command(tmp_path, DATA, study=study),
        capture_output=True,
        text=True,
        preexec_fn=fill_at_half_a_megabyte,
    )
    assert run.returncode and "dataset 'fine': the disk or its quota is full" in run.stderr
    assert "Traceback" not in run.stderr and not (tmp_path / "results/spread/datasets/fine.zarr").exists()
    store = "results/spread/datasets/fine.zarr"
    snakemake(tmp_path, store, study=study)
    assert xr.open_zarr(tmp_path / store).equals(xr.open_zarr(plain / store))
