"""Refuses a target that is neither a rule nor a path. Snakemake would blame the workflow's input functions."""

import re
from collections.abc import Sequence
from pathlib import Path

import yaml

from sunwind.core.errors import InputError
from sunwind.core.keys import suggest
from sunwind.installation import SNAKEFILE
from sunwind.study.text import check_file, decoded


def check_targets(targets: Sequence[str], study: Path) -> None:
    for target in targets:
        if "/" not in target and target not in _rules():
            raise InputError(f"'{target}' is no target. {_mend(target, study)}")


def _rules() -> set[str]:
    files = (SNAKEFILE, *SNAKEFILE.parent.glob("rules/*.smk"))
    return {rule for file in files for rule in re.findall(r"(?m)^ *rule (\w+):", file.read_text("utf-8"))}


def _mend(target: str, study: Path) -> str:
    from sunwind.study.model import STAGES

    check_file(study)
    config = yaml.safe_load(decoded(study.read_bytes()))
    name, _, label = target.partition(".")
    if label in ("yaml", "yml"):
        return "Give one study at a time."
    for part in ("datasets", *STAGES):
        if isinstance(config.get(part), dict) and name in config[part]:
            store = name if part == "datasets" else f"{name}/{label or 'data'}"
            whole = "ingest" if part == "datasets" else part
            return f"Ask for its path, results/{config.get('name')}/{part}/{store}.zarr, or for `{whole}`."
    hint = suggest(target, ("download", "ingest", *STAGES, "report"), "targets")
    return f"{hint} A result's path is a target too."
