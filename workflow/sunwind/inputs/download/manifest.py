"""The record of what a download folder holds, and where each file came from."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sunwind.core.errors import InputError
from sunwind.store import atomic

MANIFEST = "manifest.json"


class Fetched(NamedTuple):
    path: Path
    url: str  # redacted
    sha256: str


def write_manifest(folder: Path, files: Iterable[Fetched], about: Mapping[str, Any]) -> None:
    rows = [{"name": file.path.name, "url": file.url, "sha256": file.sha256} for file in files]
    atomic.write_json(folder / MANIFEST, {"files": rows, **about})


def read_about(folder: str | Path) -> dict[str, Any]:
    """What the services said of the files: `services`, `settings` and `notes`. Call read_manifest first.

    Where variables were asked for one by one, `variables` has these for each, with its `rows` of the files.
    """
    return json.loads(Path(folder, MANIFEST).read_text(encoding="utf-8"))


def read_manifest(folder: str | Path) -> list[Fetched]:
    """The folder's files, in the study's order."""
    mend = f"Delete {folder} and run the same command again."
    try:
        rows = json.loads(Path(folder, MANIFEST).read_text(encoding="utf-8"))["files"]
        files = [Fetched(Path(folder, row["name"]), row["url"], row["sha256"]) for row in rows]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"the download's {MANIFEST} is missing or damaged. {mend}") from None
    for file in files:
        if not file.path.is_file():
            raise InputError(f"{file.path.name} has gone, perhaps with the cache or the mirror. {mend}")
    return files
