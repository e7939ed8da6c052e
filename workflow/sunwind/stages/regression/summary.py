"""The metrics of a `regression` task, and its section of the report."""

from typing import Any

from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.regression.metrics import summarise
from sunwind.stages.regression.section import regression_section


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    validation = job.validation()
    metrics, changes = summarise(job.fit(), validation, job.result(), job.projections())
    return metrics, regression_section(job.name, job.about, metrics, changes, validation)
