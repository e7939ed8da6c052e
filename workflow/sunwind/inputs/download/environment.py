"""What downloads read from environment variables."""

import math
import os
from pathlib import Path

from platformdirs import user_cache_path

from sunwind.core.errors import InputError

LONGEST_SECONDS = 86400


def cache_folder() -> Path:
    given = os.environ.get("SUNWIND_CACHE")
    return Path(given).expanduser().absolute() if given else user_cache_path("sunwind", appauthor=False)


def backoff_seconds() -> float:
    return _seconds("SUNWIND_BACKOFF", default=1, least=0)


def timeout_seconds() -> float:
    return _seconds("SUNWIND_TIMEOUT", default=60, least=0.01)


def key(variable: str, how_to_get: str) -> str:
    if not (value := optional_key(variable)):
        raise InputError(f"the environment variable {variable} is not set. {how_to_get}")
    return value


def optional_key(variable: str) -> str:
    value = os.environ.get(variable, "").strip()
    if not (value.isascii() and value.isprintable()):
        raise InputError(f"{variable} holds a line break or another character that no key has. Set it anew.")
    return value


def _seconds(variable: str, default: float, least: float) -> float:
    given = os.environ.get(variable) or default
    try:
        seconds = float(given)
    except ValueError:
        seconds = math.nan
    if not least <= seconds <= LONGEST_SECONDS:
        raise InputError(f"{variable} is '{given}'. Set it to seconds, from {least} to {LONGEST_SECONDS}.")
    return seconds
