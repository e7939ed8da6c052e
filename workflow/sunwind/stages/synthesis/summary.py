"""The metrics of a `synthesis` task, and its section of the report."""

from typing import Any

from sunwind.report.section import Section
from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.synthesis.methods import load_method
from sunwind.store.notes import warnings_of
from sunwind.store.provenance import cautions_of


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    method = job.settings["method"]
    fit = job.fit()
    results = {label: job.result(label, all_members=True) for label in job.result_paths}
    sizes = results[DRIVING].sizes
    about = f"{job.about}: {sizes['member']} synthetic series of {sizes['time']:,} days, by {method}."
    section = Section(job.name, about, warnings=warnings_of(fit, *results.values()))
    own = load_method(method).summarise(section, job, fit, results)
    metrics = {
        "variable": results[DRIVING].attrs["variable"],
        "method": method,
        **own,
        "cautions": cautions_of(fit),
    }
    return metrics | {"warnings": section.warnings}, section
