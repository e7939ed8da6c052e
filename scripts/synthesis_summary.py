"""Writes a synthesis task's metrics and its section of the report."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.atomic import write_json
from sunwind.job import run
from sunwind.provenance import cautions_of
from sunwind.report.section import Section
from sunwind.stores import open_store, warnings_of
from sunwind.synthesis.generators import generator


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
