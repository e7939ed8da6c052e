"""The user's files, as a study names them."""

import glob
from collections.abc import Iterable
from pathlib import Path

from sunwind.core.keys import suggest


def matches(pattern: str) -> list[str]:
    """A name that exists stands for itself, even with brackets in it; any other is a glob."""
    path = Path(pattern).expanduser()
    return [str(path)] if path.exists() else sorted(glob.glob(str(path), recursive=True))  # noqa: PTH207


def expand_paths(patterns: Iterable[str]) -> list[str]:
    """Each file once. A name that matches nothing is kept, for a rule to make."""
    return list(dict.fromkeys(path for pattern in patterns for path in matches(pattern) or [pattern]))


def why_missing(pattern: str) -> str:
    path = Path(pattern).expanduser()
    if "://" in pattern:
        return "this is an address, not a file. Give it as `url`."
    start = "" if path.is_absolute() else f" Relative paths start at {Path.cwd()}."
    if not path.parent.is_dir():
        return f"nothing matches '{pattern}': there is no folder '{path.parent}'.{start}"
    present = sorted(entry.name for entry in path.parent.iterdir() if not entry.name.startswith("."))
    return f"nothing matches '{pattern}'. {suggest(path.name, present, 'files')}{start}"


def files_under(path: Path) -> list[Path]:
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file for file in found if file.is_file()]
