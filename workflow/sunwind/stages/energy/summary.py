"""The metrics of an `energy` task, and its section of the report."""

from typing import Any

from sunwind.core.progress import log
from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.energy.assessment import PRESENT, assess
from sunwind.stages.energy.cautions import cautions
from sunwind.stages.energy.metrics import summarise
from sunwind.stages.energy.section import energy_section
from sunwind.stages.energy.table import write_csv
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
    write_csv(job.outputs["energy.csv"], fit, assessment)
    return metrics, energy_section(job.name, job.about, metrics, fit, assessment)
