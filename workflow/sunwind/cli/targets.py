"""Refuses a target that is neither a rule nor a path. Snakemake would blame the workflow's input functions."""

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

import yaml

from sunwind.core.errors import InputError
from sunwind.core.keys import suggest
from sunwind.installation import DEMO_STUDY, SNAKEFILE
from sunwind.study.text import check_file, decoded


def check_targets(targets: Sequence[str], study: Path) -> None:
    for target in targets:
        if "/" not in target and not _is_rule(target):
            raise InputError(f"'{target}' is no target. {_mend(target, study)}")


def _is_rule(target: str) -> bool:
    files = (SNAKEFILE, *SNAKEFILE.parent.glob("rules/*.smk"))
    if any(target in re.findall(r"(?m)^ *rule (\w+):", file.read_text("utf-8")) for file in files):
        return True
    from sunwind.stages.registry import STAGES  # the specs are slow to build, so they come last

    return any(
        target in (name, *(f"{name}_{step}" for step in stage.steps())) for name, stage in STAGES.items()
    )


def _mend(target: str, file: Path) -> str:
    from sunwind.stages.registry import STAGES
    from sunwind.study.layout import Results
    from sunwind.study.loading import load_study

    if Path(target).suffix in (".yaml", ".yml"):
        return "Give one study at a time."
    check_file(file)
    with contextlib.suppress(InputError):  # the study's own faults are told once the target is mended
        study = load_study(yaml.safe_load(decoded(file.read_bytes())), [], DEMO_STUDY)
        if target in study.names:
            whole = study.stage_of.get(target.partition(".")[0], "ingest")
            return f"Ask for its path, {Results(study).store(target)}, or for `{whole}`."
    hint = suggest(target, ("download", "ingest", *STAGES, "report"), "targets")
    return f"{hint} A result's path is a target too."
