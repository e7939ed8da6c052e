"""Threads, memory and run time of a job, from the size of its input."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from sunwind.core.files import files_under
from sunwind.stages.contract import Resources
from sunwind.study.layout import Results

# Below this, start-up dominates, and two jobs side by side beat one job on two threads.
MEGABYTES_A_THREAD = 30


def megabytes(paths: Iterable[str]) -> float:
    """Inputs that do not exist yet count as empty; Snakemake asks again once they do."""
    return sum(file.stat().st_size for path in paths for file in files_under(Path(path))) / 1e6


def is_small(results: Results) -> bool:
    """Whether ingest and the summaries take less time than a cluster takes to start a job."""
    datasets = results.study.datasets
    if any(dataset.is_remote for dataset in datasets.values()):
        return False
    return megabytes(file for name in datasets for file in results.own_files(name)) < MEGABYTES_A_THREAD


class Sizing:
    """A rule's `threads` and `resources`. Snakemake passes these functions their arguments by name."""

    def __init__(self, asked: Resources, task_of: Callable[[Any], Any] = lambda wildcards: None) -> None:
        self.asked = asked
        self.task_of = task_of

    def _asked(self, wildcards: Any, input: Iterable[str]) -> Resources:
        return self.asked.instead(self.task_of(wildcards), input) or self.asked

    def threads(self, wildcards: Any, input: Iterable[str]) -> int:
        asked = self._asked(wildcards, input)
        by_size = 1 + int(megabytes(input) / MEGABYTES_A_THREAD) if asked.threaded else 1
        return min(asked.most_threads, max(by_size, asked.least_threads(self.task_of(wildcards))))

    def memory(self, wildcards: Any, input: Iterable[str], threads: int, attempt: int) -> int:
        """In MB. A retry doubles it."""
        asked = self._asked(wildcards, input)
        for_input = asked.mb_for_each_input_mb * megabytes(input) if asked.mb_for_each_input_mb else 0
        return math.ceil(asked.base_mb + asked.mb_a_thread * threads + for_input) * 2 ** (attempt - 1)

    def runtime(self, wildcards: Any, input: Iterable[str], threads: int, attempt: int) -> int:
        """In minutes. A retry doubles it."""
        asked = self._asked(wildcards, input)
        work = asked.minutes_a_gigabyte * megabytes(input) / 1000
        work += asked.extra_minutes(self.task_of(wildcards))
        # Work that threads cannot share is not shared between jobs either.
        parts = int(wildcards.get("parts", 1)) if asked.threaded else 1
        return math.ceil(10 + work / threads / parts) * 2 ** (attempt - 1)
