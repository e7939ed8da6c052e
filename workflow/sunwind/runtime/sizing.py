"""Threads, memory and run time of a job, from the size of its input."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from sunwind.core.files import files_under

# Below this, start-up dominates, and two jobs side by side beat one job on two threads.
MEGABYTES_A_THREAD = 30
MOST_THREADS = 16


def megabytes(paths: Iterable[str]) -> float:
    """Inputs that do not exist yet count as empty; Snakemake asks again once they do."""
    return sum(file.stat().st_size for path in paths for file in files_under(Path(path))) / 1e6


def threads(wildcards: Any, input: Iterable[str]) -> int:
    return min(MOST_THREADS, 1 + int(megabytes(input) / MEGABYTES_A_THREAD))


def memory(base: int = 1000, per_thread: int = 400, per_megabyte: float = 0) -> Callable[..., int]:
    """In MB. Work that goes tile by tile follows the threads and not the size. A retry doubles it."""

    def estimate(wildcards: Any, input: Iterable[str], threads: int, attempt: int) -> int:
        whole = per_megabyte * megabytes(input) if per_megabyte else 0
        return math.ceil(base + per_thread * threads + whole) * 2 ** (attempt - 1)

    return estimate


def runtime(
    minutes_a_gigabyte: float = 10, more: Callable[[Any], float] = lambda wildcards: 0
) -> Callable[..., int]:
    """In minutes, with `more` of them on one thread for work that the input's size hides. A retry doubles it."""

    def estimate(wildcards: Any, input: Iterable[str], threads: int, attempt: int) -> int:
        work = minutes_a_gigabyte * megabytes(input) / 1000 + more(wildcards)
        return math.ceil(10 + work / threads / _parts(wildcards)) * 2 ** (attempt - 1)

    return estimate


def _parts(wildcards: Any) -> int:
    return int(wildcards.get("parts", 1))
