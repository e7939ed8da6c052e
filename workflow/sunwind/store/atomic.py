"""Write beside the target, then rename, so that nothing half-written ever bears a result's name."""

import json
import math
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from sunwind.core.locks import file_lock


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def replacing(target: str | Path) -> Iterator[Path]:
    """Yield a path to write a file or folder to. It becomes `target` only if the block succeeds."""
    target = Path(target).absolute()
    with _claimed(target, "partial") as partial, _claimed(target, "replaced") as replaced:
        yield partial
        if target.is_dir():
            target.rename(replaced)
        partial.replace(target)


def discard(target: str | Path) -> None:
    """Rename, then delete: a store that has lost some of its chunks opens without error, as NaN."""
    target = Path(target).absolute()
    with _claimed(target, "replaced") as replaced:
        target.rename(replaced)


def turn_at(target: str | Path) -> AbstractContextManager[Path]:
    """Wait for any other job that makes `target`. One left by a killed run must not finish after its successor."""
    return _claimed(Path(target).absolute(), "job")


@contextmanager
def scratch_beside(target: str | Path) -> Iterator[Path]:
    """An empty folder on the disk that is to hold `target`: a node's own temporary folder may be small."""
    with _claimed(Path(target).absolute(), "scratch") as folder:
        folder.mkdir()
        yield folder


@contextmanager
def _claimed(target: Path, purpose: str) -> Iterator[Path]:
    """A free name beside the target. It is fixed, so the next attempt clears what a killed one left.

    A job can outlive a killed Snakemake. Without the lock, it would write on into the next attempt's folder.
    """
    path = target.with_name(f".{target.name}.{purpose}")
    lock = path.with_name(f"{path.name}.lock")
    with file_lock(lock):
        try:
            remove(path)
            yield path
        finally:
            with suppress(OSError):  # a failed write may still be winding down in other threads
                remove(path)
            with suppress(OSError):  # Windows removes no file that is open
                lock.unlink()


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
