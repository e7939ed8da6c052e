"""Holds the mappings among a call's keywords to the rules of the task's keys."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from sunwind.core.advice import explain_all
from sunwind.core.errors import InputError
from sunwind.stages.energy.spec import Energy


def checked(key: str, value: Any) -> Any:
    """The value as a study would hold it under this key."""
    given = dict(value) if isinstance(value, Mapping) else value
    try:
        return getattr(Energy.model_validate({"wind": "wind", "farms": "farms", key: given}), key)
    except ValidationError as error:
        raise InputError(explain_all(error, Energy)) from None
