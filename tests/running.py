"""Runs the workflow as a user does."""

import os
import re
import subprocess
import sys
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def command(folder, *arguments, study=None, root=ROOT):
    if isinstance(study, dict):
        Path(folder, "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        study = Path(folder, "study.yaml")
    words = [sys.executable, "-m", "snakemake", *arguments, "-s", root / "Snakefile", "-d", folder]
    words += [] if "--cores" in arguments else ["--cores", "2"]
    return [str(word) for word in words + (["--configfile", study] if study else [])]


def snakemake(folder, *arguments, succeeds=True, **options):
    """Returns all that it printed."""
    return _said(command(folder, *arguments, **options), folder, succeeds)


def sunwind(folder, *arguments, succeeds=True):
    return _said([sys.executable, "-m", "sunwind", *arguments], folder, succeeds)


def _said(words, folder, succeeds):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "workflow")}
    run = subprocess.run(words, capture_output=True, text=True, cwd=folder, env=environment)
    output = run.stdout + run.stderr
    assert (run.returncode == 0) == succeeds, output
    assert "Traceback" not in output, output
    return output


def jobs_of(folder, *arguments, **options):
    """The rule of each job that a run would start, without the targets that only collect results."""
    output = snakemake(folder, *arguments, "--dry-run", **options)
    return sorted(
        re.findall(r"^(?:local)?rule (\w+):\n(?:    input: .*\n)?    output:", output, re.MULTILINE)
    )
