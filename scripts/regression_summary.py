"""Writes a regression task's metrics and its section of the report."""

from typing import Any

from sunwind.store.reading import open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.stages.regression.metrics import summarise
from sunwind.stages.regression.section import regression_section
from sunwind.store.atomic import write_json


def main(job: Any) -> None:
    fit, validation, result = (open_store(job.input[role]) for role in ("fit", "validation", "data"))
    projections = dict(zip(job.params.labels, map(open_store, job.input.projections), strict=True))
    metrics, changes = summarise(fit, validation, result, projections)
    write_json(job.output.metrics, metrics)
    section = regression_section(job.wildcards.task, job.params.about, metrics, changes, validation)
    section.write(job.output.section)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
