"""Writes a regrid task's metrics and its section of the report."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.atomic import write_json
from sunwind.job import run
from sunwind.regrid.metrics import summarise
from sunwind.regrid.section import regrid_section
from sunwind.stores import open_series, open_store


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
