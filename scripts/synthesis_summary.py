"""Writes a synthesis task's metrics and its section of the report."""

from typing import Any

from sunwind.store.notes import warnings_of
from sunwind.store.reading import open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.report.section import Section
from sunwind.runtime.job import run
from sunwind.stages.synthesis.generators import generator
from sunwind.store.atomic import write_json
from sunwind.store.provenance import cautions_of


def main(job: Any) -> None:
    settings, fit = job.params.settings, open_store(job.input.fit)
    paths = {"data": job.input.data, **dict(zip(job.params.labels, job.input.projections, strict=True))}
    results = {label: open_store(path) for label, path in paths.items()}
    members, days = (results["data"].sizes[dim] for dim in ("member", "time"))
    about = f"{job.params.about}: {members} synthetic series of {days:,} days, by {settings['method']}."
    section = Section(job.wildcards.task, about, warnings=warnings_of(fit, *results.values()))
    metrics = generator(settings["method"]).summarise(
        section, settings, dict(job.input.items()), job.params.seed, fit, results
    )
    write_json(
        job.output.metrics,
        {
            "variable": "rsds",
            "method": settings["method"],
            **metrics,
            "cautions": cautions_of(fit),
            "warnings": section.warnings,
        },
    )
    section.write(job.output.section)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
