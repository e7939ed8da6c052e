"""Holds the keywords of a call from Python to the rules of the task's keys."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from sunwind.core.advice import explain
from sunwind.core.errors import InputError
from sunwind.core.keys import suggest
from sunwind.stages.contract import Task


def check_keywords(task: type[Task], keywords: Mapping[str, Any]) -> None:
    """Only plain values are judged. What is missing, and how keys go together, is left to the stage."""
    plain = {key: value for key, value in keywords.items() if key in task.model_fields and _is_plain(value)}
    try:
        task.model_validate(plain)
    except ValidationError as error:
        wrong = [each for each in error.errors() if each["loc"] and each["loc"][0] in plain]
        if wrong:
            raise InputError("\n".join(": ".join(explain(each, task)) for each in wrong)) from None


def _is_plain(value: Any) -> bool:
    """Whether a study could hold the value. A mapping of names to data is none."""
    if isinstance(value, dict):
        return all(each is None or _is_plain(each) for each in value.values())
    return isinstance(value, str | int | float | list | tuple)


def refuse_unknown(keywords: Mapping[str, Any], known: list[str]) -> None:
    for key in keywords:
        if key not in known:
            raise InputError(f"`{key}` is no keyword of this function. {suggest(key, known, 'keywords')}")
