"""Writes one output of a task as CSV, with the function that the stage's spec names."""

from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.stages.common.running import function_named
from sunwind.store.reading import open_store


def main(job: Any) -> None:
    function_named(job.params.function)(open_store(job.input[0]), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
