"""Writes an energy task's metrics, its table and its section of the report."""

import json
from pathlib import Path
from typing import Any

from sunwind.core.progress import log
from sunwind.store.notes import warnings_of
from sunwind.store.reading import open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.stages.energy.assessment import PRESENT, assess
from sunwind.stages.energy.cautions import cautions
from sunwind.stages.energy.metrics import summarise
from sunwind.stages.energy.section import energy_section
from sunwind.stages.energy.table import write_csv
from sunwind.store.atomic import write_json


def main(job: Any) -> None:
    fit, task = open_store(job.input.fit).load(), job.wildcards.task
    losses, tariff = job.params.settings["losses"], job.params.settings["tariff"]
    paths = {PRESENT: job.input.wind, **dict(zip(job.params.labels, job.input.futures, strict=True))}
    winds = {label: open_store(path) for label, path in paths.items()}
    assessment = assess(fit, winds, losses, tariff, (job.params.seed, task), job.params.uncertainty)
    upstream = {
        name: json.loads(Path(path).read_text(encoding="utf-8")).get("cautions", [])
        for name, path in zip(job.params.corrections, job.input.corrections, strict=True)
    }
    carried = cautions(winds.values(), upstream)
    for warning in (*carried, *assessment.warnings):
        log.warning(warning)
    metrics = summarise(fit, assessment, losses, tariff, [*carried, *warnings_of(fit)])
    write_json(job.output.metrics, metrics)
    write_csv(job.output.table, fit, assessment)
    energy_section(task, job.params.about, metrics, fit, assessment).write(job.output.section)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
