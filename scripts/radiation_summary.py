"""Writes a radiation task's metrics and its section of the report."""

from typing import Any

from sunwind.core.progress import log
from sunwind.store.notes import warnings_of
from sunwind.store.reading import open_series, open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.core.geometry.places import places_of
from sunwind.runtime.job import run
from sunwind.stages.radiation.metrics import summarise
from sunwind.stages.radiation.section import radiation_section
from sunwind.store.atomic import write_json
from sunwind.store.changes import projected_changes


def main(job: Any) -> None:
    fit, validation = open_store(job.input.fit), open_store(job.input.validation).load()
    stores = zip(job.params.labels, job.input.futures, job.input.projections, strict=True)
    projections = {label: (open_series(future), open_store(result)) for label, future, result in stores}
    model, corrected = open_series(job.input.model), open_series(job.input.data)
    changes = projected_changes(
        model, corrected, projections, fit.attrs["train"], relative=model.name == "rsds"
    )
    metrics = summarise(fit, validation, changes)
    for warning in metrics["warnings"]:
        if warning not in warnings_of(fit, validation):  # those were logged when they arose
            log.warning(warning)
    write_json(job.output.metrics, metrics)
    section = radiation_section(
        job.wildcards.task, job.params.about, metrics, changes, validation, places_of(fit)
    )
    section.write(job.output.section)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
