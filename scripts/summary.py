"""Writes a task's metrics and its section of the report, with the function that the stage's spec names."""

from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.stages.common.running import summarised
from sunwind.store.atomic import write_json


def main(job: Any) -> None:
    metrics, section = summarised(job.params.plan)
    write_json(job.output[0], metrics)
    section.write(job.output[1])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
