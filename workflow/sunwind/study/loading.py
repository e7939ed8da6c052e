"""From Snakemake's merged configuration to a checked study, or to one message on all that is wrong."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sunwind.errors import InputError
from sunwind.study.checks import Problem, find_problems
from sunwind.study.model import STAGES, Study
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
        if config.get("each"):
            config = written_out(config, Study.model_validate({"name": "each", "each": config["each"]}).each)
        study = Study.model_validate(dict(config))
        problems = find_problems(study, generated=demo_files(demo))
    except ValidationError as error:
        problems = list(map(explain, error.errors()))
    if problems:
        lines = [f"  {path}: {text}" for path, text in problems[:MOST_PROBLEMS_SHOWN]]
        if len(problems) > len(lines):
            lines.append(f"  ... and {len(problems) - len(lines)} more")
        raise InputError("\n".join(["The study cannot run:", *lines]))
    return study


def demo_files(demo: Path) -> list[str]:
    """The files that the demo reads and the rule `synthetic_world` makes."""
    events = yaml.parse(demo.read_text(encoding="utf-8"))
    words = (event.value for event in events if isinstance(event, yaml.ScalarEvent))
    return sorted({word for word in words if word.startswith(SYNTHETIC_FOLDER)})


def explain(error: ErrorDetails) -> Problem:
    keys = [str(key) for key in error["loc"] if key != "[key]"]
    text = error["msg"].removeprefix("Value error, ")
    if error["type"] == "unknown_key":
        keys.append(error["ctx"]["key"])
    elif error["type"] == "missing":
        text = "this is required. Add it; config/README.md describes every key."
    elif error["type"] in ("model_type", "dict_type"):
        text = f"expected `key: value` pairs, but found {_shown(error['input'])}. Check the indentation."
    elif error["type"] != "value_error":
        text = f"{text.replace('Input should', 'this should')}, but it is {_shown(error['input'])}."
    return ".".join(keys) or "study", text


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"{'a list' if isinstance(value, list) else 'a mapping'} of {len(value)}"
    return "blank" if value is None else repr(value)[:80]
