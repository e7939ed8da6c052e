"""How many jobs run at once, and what is said when Snakemake's private names change."""

import os
import re
import subprocess
import sys

import pytest
import yaml
import yte

from running import ROOT, command, snakemake

POWER = {"variable": "rsds", "source": {"service": "nasa-power"}, "period": [2001, 2001]}
REGION = {"lat": [50, 53], "lon": [10, 13]}


def changed_snakemake(folder, change, *arguments, study):
    """All that Snakemake prints once the statement `change` has altered it."""
    program = f"from snakemake.cli import main; {change}; main()"
    words = [sys.executable, "-c", program, *command(folder, *arguments, study=study)[3:]]
    run = subprocess.run(words, capture_output=True, text=True, cwd=folder)
    assert "Traceback" not in run.stderr, run.stderr
    return run.stdout + run.stderr


def batches(output):
    """How many jobs the scheduler started together, each time."""
    return [int(count) for count in re.findall(r"^Execute (\d+) jobs", output, re.MULTILINE)]


def addresses(count):
    return {f"file{n}": {"variable": "rsds", "url": f"http://127.0.0.1/{n}.csv"} for n in range(count)}


@pytest.mark.parametrize(
    ("options", "at_once"),
    [([], 4 + 1), (["--resources", "nasa_power_downloads=2", "url_downloads=1"], 2 + 1)],
)
def test_each_service_has_a_limit_of_its_own_without_a_profile(tmp_path, options, at_once):
    datasets = addresses(6) | {f"power{n}": POWER for n in range(3)}
    study = {"name": "many", "region": REGION, "datasets": datasets}
    output = snakemake(
        tmp_path, "download", "--touch", "--cores", "16", "--workflow-profile", "none", *options, study=study
    )
    assert batches(output)[0] == at_once


@pytest.mark.slurm
@pytest.mark.parametrize(
    "options",
    [
        ["--profile", "slurm", "--set-threads", "ingest_dataset=2"],
        ["--executor", "slurm", "--jobs", "50", "--local-cores", "2"],
    ],
)
def test_the_login_node_takes_a_few_jobs_at_a_time(tmp_path, options):
    """Ingest of small files is local. Two jobs fill the node: with 2 of 4 cores each, or with 1 of 2."""
    (tmp_path / "site.csv").write_text(
        "date,lat,lon,ghi (W/m2)\n" + "".join(f"2001-06-{day:02},50,10,{200 + day}\n" for day in range(1, 31))
    )
    datasets = {f"site{n}": {"variable": "rsds", "path": "site.csv"} for n in range(3)}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump({"name": "many", "datasets": datasets}))
    quick = ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]
    words = [sys.executable, "-m", "sunwind", "run", "study.yaml", "ingest", *options, *quick]
    run = subprocess.run(
        ["bash", os.environ["SUNWIND_TEST_SLURM"], "run", *words],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert run.returncode == 0, run.stderr
    assert max(batches(run.stdout + run.stderr)) == 2


@pytest.mark.parametrize(
    ("sacct", "chosen"),
    [
        ("exit 0", None),
        ("echo 'sacct: error: Problem talking to the database' >&2; exit 1", None),
        ("echo 'Slurm accounting storage is disabled' >&2; exit 1", "squeue"),
    ],
)
def test_the_plugin_chooses_how_to_ask_slurm_unless_there_is_no_accounting(
    tmp_path, monkeypatch, sacct, chosen
):
    (tmp_path / "sacct").write_text(f"#!/bin/sh\n{sacct}\n")
    (tmp_path / "sacct").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "argv", ["snakemake"])
    profile = yte.process_yaml(
        (ROOT / "workflow/profiles/slurm/config.yaml").read_text(), require_use_yte=True
    )
    assert profile["executor"] == "slurm"
    assert profile.get("slurm-status-command") == chosen


def test_the_pinned_snakemake_takes_every_patch(tmp_path):
    output = snakemake(tmp_path, "download", "--dry-run", study={"name": "one", "datasets": addresses(1)})
    assert "works differently" not in output


def test_a_patch_that_does_not_apply_is_warned_of(tmp_path):
    change = (
        "import snakemake.io, snakemake.workflow as w; del snakemake.io.remove, w.Workflow.register_resource"
    )
    study = {"name": "one", "datasets": addresses(1)}
    output = changed_snakemake(tmp_path, change, "download", "--dry-run", study=study)
    assert "may leave half of it" in output
    assert "--resources url_downloads=4" in output
    assert "download_dataset" in output
