"""Writes a regression task's metrics and its section of the report."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.atomic import write_json
from sunwind.job import run
from sunwind.regression.metrics import summarise
from sunwind.regression.section import regression_section
from sunwind.stores import open_store


def main(job: Any) -> None:
    fit, validation, result = (open_store(job.input[role]) for role in ("fit", "validation", "data"))
    projections = dict(zip(job.params.labels, map(open_store, job.input.projections), strict=True))
    metrics, changes = summarise(fit, validation, result, projections)
    write_json(job.output.metrics, metrics)
    section = regression_section(job.wildcards.task, job.params.about, metrics, changes, validation)
    section.write(job.output.section)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
