"""From Snakemake's merged configuration to a checked study, or to one message on all that is wrong."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from sunwind.core.advice import explain, misplaced_entries
from sunwind.core.errors import InputError
from sunwind.core.keys import as_list
from sunwind.stages.registry import STAGES
from sunwind.study.checks import Problem, find_problems
from sunwind.study.model import Study
from sunwind.study.repeats import written_out
from sunwind.study.text import check_file

SYNTHETIC_FOLDER = "results/demo/synthetic/"
MOST_PROBLEMS_SHOWN = 20


def load_study(config: Mapping[str, Any], study_files: Sequence[str | Path], demo: Path) -> Study:
    """The demo stands in only when the user gave no study, so its tasks never leak into theirs."""
    if not study_files and not config.keys() & {"datasets", *STAGES}:
        config = {**yaml.safe_load(demo.read_text(encoding="utf-8")), **config}
    for file in study_files:
        check_file(Path(file))
    try:
        each = (
            Study.model_validate({"name": "each", "each": config["each"]}).each if config.get("each") else {}
        )
        entries = written_out(config, each)
        config = entries.config
        study = Study.of(entries)
        problems = find_problems(study, generated=demo_files(demo))
    except ValidationError as error:
        problems = _explained(error, config)
    if problems:
        lines = [f"  {path}: {text}" for path, text in problems[:MOST_PROBLEMS_SHOWN]]
        if len(problems) > len(lines):
            lines.append(f"  ... and {len(problems) - len(lines)} more")
        raise InputError("\n".join(["The study cannot run:", *lines]))
    return study


def _explained(error: ValidationError, config: Mapping[str, Any]) -> list[Problem]:
    """A slip of structure stands for all that follows from it in its part of the study."""
    slips = list(misplaced_entries(dict(config), Study))
    parts = {path.partition(".")[0] for path, _ in slips}
    others = (explain(each, Study) for each in error.errors())
    return [*slips, *((path, text) for path, text in others if path.partition(".")[0] not in parts)]


def demo_files(demo: Path) -> list[str]:
    """The files that the demo reads and the rule `synthetic_world` makes."""
    config = yaml.safe_load(demo.read_text(encoding="utf-8"))
    datasets = written_out(config, config.get("each", {})).config["datasets"]
    paths = (path for dataset in datasets.values() for path in as_list(dataset.get("path", [])))
    return sorted({path for path in paths if path.startswith(SYNTHETIC_FOLDER)})
