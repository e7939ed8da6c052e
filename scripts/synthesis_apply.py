"""Generates the members of one result of a synthesis task."""

from typing import Any

from sunwind.store.reading import open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.synthesis.generators import generator


def main(job: Any) -> None:
    settings, inputs, fit = job.params.settings, dict(job.input.items()), open_store(job.input.fit)
    save(
        job,
        generator(settings["method"]).apply(fit, settings, inputs, job.params.seed, job.wildcards.task),
        settings,
    )


if __name__ == "__main__":
    run(main, globals()["snakemake"])
