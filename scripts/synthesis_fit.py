"""Fits a synthesis task."""

from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.synthesis.generators import generator


def main(job: Any) -> None:
    settings = job.params.settings
    save(job, generator(settings["method"]).fit(settings, dict(job.input.items()), job.params.seed), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
