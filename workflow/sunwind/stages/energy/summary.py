"""The metrics of an `energy` task, and its section of the report."""

from typing import Any

from sunwind.core.progress import log
from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.common.plants.table import energy_table, write_csv
from sunwind.stages.energy.assessment import assess
from sunwind.stages.energy.cautions import cautions
from sunwind.stages.energy.metrics import layout, summarise
from sunwind.stages.energy.section import energy_section
from sunwind.store.notes import warnings_of


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit().load()
    losses = job.settings["losses"]
    tariff = job.settings["tariff"]
    winds = {PRESENT: job.store("wind"), **{label: job.future(label) for label in job.labels}}
    assessment = assess(fit, winds, losses, tariff, (job.seed, job.name), job.settings["uncertainty"])
    carried = cautions(winds.values(), job.upstream_cautions())
    for warning in (*carried, *assessment.warnings):
        log.warning(warning)
    metrics = summarise(fit, assessment, losses, tariff, [*carried, *warnings_of(fit)])
    write_csv(job.outputs["energy.csv"], energy_table(layout(fit, assessment.counted), assessment))
    return metrics, energy_section(job.name, job.about, metrics, fit, assessment)
