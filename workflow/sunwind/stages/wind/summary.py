"""The metrics of a `wind` task, and its section of the report."""

from typing import Any

from sunwind.core.progress import log
from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.wind.metrics import summarise
from sunwind.stages.wind.section import wind_section
from sunwind.store.changes import projected_changes
from sunwind.store.reading import main_series


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit()
    validation = job.validation().load()
    model = job.series("model")
    projections = {label: (main_series(job.future(label)), job.result(label)) for label in job.labels}
    changes = projected_changes(
        model, main_series(job.result()), projections, fit.attrs["train"], relative=True
    )
    for warning in changes.warnings:
        log.warning(warning)
    metrics = summarise(fit, validation, changes)
    return metrics, wind_section(job.name, job.about, metrics, changes, fit, validation)
