"""Scores the methods of a task on held-out data, with the function that the stage's spec names."""

from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save_step
from sunwind.stages.common.running import validated


def main(job: Any) -> None:
    save_step(job, validated(job.params.plan))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
