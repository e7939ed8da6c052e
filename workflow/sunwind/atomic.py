"""Write beside the target, then rename, so that nothing half-written ever bears a result's name."""

import json
import math
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def replacing(target: str | Path) -> Iterator[Path]:
    """Yield a path to write a file or folder to. It becomes `target` only if the block succeeds.

    The name is fixed, so the next attempt clears what a killed one left. One writer a target at a time.
    """
    target = Path(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial, replaced = (target.with_name(f".{target.name}.{state}") for state in ("partial", "replaced"))
    remove(partial)
    remove(replaced)
    try:
        yield partial
        if target.is_dir():
            target.rename(replaced)
        partial.replace(target)
        remove(replaced)
    finally:
        remove(partial)


@contextmanager
def scratch_beside(target: str | Path) -> Iterator[Path]:
    """An empty folder on the disk that is to hold `target`: a node's own temporary folder may be small."""
    folder = Path(target).with_name(f".{Path(target).name}.scratch")
    remove(folder)
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        remove(folder)


def write_text(target: str | Path, text: str) -> None:
    with replacing(target) as partial:
        partial.write_text(text, encoding="utf-8")


def write_json(target: str | Path, content: Any) -> None:
    """Strict JSON: a number that is not finite becomes null."""
    write_text(target, json.dumps(_finite(content), indent=2, allow_nan=False) + "\n")


def _finite(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _finite(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_finite(value) for value in content]
    return None if isinstance(content, float) and not math.isfinite(content) else content
