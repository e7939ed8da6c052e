"""The metrics of a `radiation` task, and its section of the report."""

from typing import Any

from sunwind.core.geometry.places import places_of
from sunwind.core.progress import log
from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.radiation.metrics import summarise
from sunwind.stages.radiation.section import radiation_section
from sunwind.store.changes import projected_changes
from sunwind.store.notes import warnings_of
from sunwind.store.reading import main_series


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit()
    validation = job.validation().load()
    model = job.series("model")
    projections = {label: (main_series(job.future(label)), job.result(label)) for label in job.labels}
    changes = projected_changes(
        model, main_series(job.result()), projections, fit.attrs["train"], relative=model.name == "rsds"
    )
    metrics = summarise(fit, validation, changes)
    for warning in metrics["warnings"]:
        if warning not in warnings_of(fit, validation):  # those were logged when they arose
            log.warning(warning)
    return metrics, radiation_section(job.name, job.about, metrics, changes, validation, places_of(fit))
