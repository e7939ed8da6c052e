"""Writes the JSON schema and the key reference from the study's models: `make schema`."""

import json
import sys
from pathlib import Path
from typing import Any

from sunwind.study.model import Study

INTRODUCTION = """\
# The keys of a study

<!-- Made by `make schema` from the pydantic models. Edit those, not this page. -->

A study is one YAML file: `sunwind run study.yaml`. `config.yaml` is one to start from, `demo.yaml` has every
stage, `examples/` has real data, and `schema.json` gives an editor completion.

Names and labels are letters, digits, `_` and `-`. Names are unique across datasets and tasks; `data` and `fit`
are not labels. A task reads a dataset, another task's output (`<task>`), or one of that task's `apply` entries
(`<task>.<label>`).

The file is UTF-8 or UTF-16, of at most 20 MB, 20 levels, and a million values with its aliases written out.
"""


def schema() -> str:
    return json.dumps(Study.model_json_schema(), indent=2) + "\n"


def reference() -> str:
    whole = Study.model_json_schema()
    sections, waiting = {}, [("Study", whole)]
    while waiting:
        title, model = waiting.pop(0)
        if title not in sections and "properties" in model:
            sections[title] = _table(title, model)
            waiting += [(name, whole["$defs"][name]) for name in _models_in(model["properties"])]
    return "\n".join([INTRODUCTION, *sections.values()])


def _models_in(part: Any) -> list[str]:
    if isinstance(part, dict) and "$ref" in part:
        return [part["$ref"].rpartition("/")[2]]
    inner = part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
    return [name for item in inner for name in _models_in(item)]


def _table(title: str, model: dict[str, Any]) -> str:
    rows = []
    for key, field in model["properties"].items():
        default = "" if field.get("default") is None else f"`{json.dumps(field['default'])}`"
        links = "".join(f" See [{name}](#{name.lower()})." for name in dict.fromkeys(_models_in(field)))
        meaning = " ".join(field["description"].split()) + links
        rows.append(
            f"| `{key}` | {'required' if key in model.get('required', ()) else default} | {meaning} |"
        )
    head = [f"## {title}", "", model["description"], "", "| Key | Default | Meaning |", "| --- | --- | --- |"]
    return "\n".join([*head, *rows, ""])


if __name__ == "__main__":
    Path(sys.argv[1], "schema.json").write_text(schema(), encoding="utf-8")
    Path(sys.argv[1], "README.md").write_text(reference(), encoding="utf-8")
