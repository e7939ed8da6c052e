"""Writes a regrid task's metrics and its section of the report."""

from typing import Any

from sunwind.store.reading import open_series, open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.stages.regrid.metrics import summarise
from sunwind.stages.regrid.section import regrid_section
from sunwind.store.atomic import write_json


def main(job: Any) -> None:
    fit, validation, result = (open_store(job.input[role]) for role in ("fit", "validation", "data"))
    projections = dict(zip(job.params.labels, map(open_store, job.input.projections), strict=True))
    source, validation = open_series(job.input.source), validation.load()
    metrics, means = summarise(fit, validation, source, result, projections)
    section = regrid_section(
        job.wildcards.task, job.params.about, metrics, means, fit, validation, source, result
    )
    write_json(job.output.metrics, metrics)
    section.write(job.output.section)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
