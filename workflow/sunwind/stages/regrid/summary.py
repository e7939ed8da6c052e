"""The metrics of a `regrid` task, and its section of the report."""

from typing import Any

from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.regrid.metrics import summarise
from sunwind.stages.regrid.section import regrid_section


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit()
    validation = job.validation().load()
    source = job.series("source")
    result = job.result()
    metrics, means = summarise(fit, validation, source, result, job.projections())
    return metrics, regrid_section(job.name, job.about, metrics, means, fit, validation, source, result)
