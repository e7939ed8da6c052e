"""Makes one output of a task, member by member, with the function that the stage's spec names."""

from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save_step
from sunwind.stages.common.running import applied, settings_used


def main(job: Any) -> None:
    save_step(job, applied(job.params.plan), settings_used(job.params.plan))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
