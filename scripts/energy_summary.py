"""Writes an energy task's metrics, its table and its section of the report."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.atomic import write_json
from sunwind.energy.assessment import PRESENT, assess
from sunwind.energy.metrics import summarise
from sunwind.energy.section import energy_section
from sunwind.energy.table import write_csv
from sunwind.job import log, run
from sunwind.stores import open_series, open_store, warnings_of


def main(job: Any) -> None:
    fit, task = open_store(job.input.fit).load(), job.wildcards.task
    losses, tariff = job.params.settings["losses"], job.params.settings["tariff"]
    paths = {PRESENT: job.input.wind, **dict(zip(job.params.labels, job.input.futures, strict=True))}
    winds = {label: open_series(path) for label, path in paths.items()}
    assessment = assess(fit, winds, losses, tariff, (job.params.seed, task))
    for warning in assessment.warnings:
        log.warning(warning)
    earlier = warnings_of(fit, *map(open_store, [job.input.data, *job.input.projections]))
    metrics = summarise(fit, assessment, losses, tariff, earlier)
    write_json(job.output.metrics, metrics)
    write_csv(job.output.table, fit, assessment)
    energy_section(task, job.params.about, metrics, fit, assessment).write(job.output.section)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
