"""What the benchmarks share: a stopwatch, a measured run of the workflow, and a line of output."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from sunwind.runtime.allocator import keep_freed_memory

ROOT = Path(__file__).parents[1]
# A process of its own, so that the peak is that of this run's largest job and of no earlier one.
WATCH = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr); "
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); "
    "print(used.ru_maxrss * (1 if sys.platform == 'darwin' else 1024), used.ru_utime + used.ru_stime)"
)


class Run(NamedTuple):
    seconds: float
    gigabytes: float  # the peak of its largest process
    cpu_seconds: float = 0.0  # of all its processes


def seconds(work: Callable[[], Any], repeats: int = 1) -> float:
    """The best wall time, with memory managed as in a job."""
    keep_freed_memory()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def cpu_seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The least CPU time, with memory managed as in a job."""
    keep_freed_memory()
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def measured(*command: str | Path, checkout: Path = ROOT) -> Run:
    environment = os.environ | {"PYTHONPATH": str(checkout / "workflow")}
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", WATCH, *map(str, command)], capture_output=True, text=True, env=environment
    )
    if done.returncode:
        sys.exit(done.stderr)
    peak, cpu_seconds = map(float, done.stdout.split())
    return Run(time.perf_counter() - started, peak / 1e9, cpu_seconds)


def run_study(folder: Path, study: dict[str, Any], cores: int, *options: str, checkout: Path = ROOT) -> Run:
    file = folder / "study.yaml"
    file.write_text(yaml.safe_dump(study))
    where = ["-s", checkout / "Snakefile", "-d", folder, "--cores", str(cores), "--configfile", file]
    return measured(sys.executable, "-m", "snakemake", *options, *where, checkout=checkout)


def show(
    what: str, value: float, units: str = "", at_least: float | None = None, at_most: float | None = None
) -> None:
    limits = [
        f"{words} {limit:g}"
        for words, limit in (("at least", at_least), ("at most", at_most))
        if limit is not None
    ]
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    verdict = f"{' and '.join(limits)}: {'met' if met else 'MISSED'}" if limits else ""
    print(f"{what:<62}{value:>10.4g} {units:<16}{verdict}", flush=True)
