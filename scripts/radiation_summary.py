"""Writes a radiation task's metrics and its section of the report."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.atomic import write_json
from sunwind.changes import projected_changes
from sunwind.geometry.places import places_of
from sunwind.job import log, run
from sunwind.radiation.metrics import summarise
from sunwind.radiation.section import radiation_section
from sunwind.stores import open_series, open_store, warnings_of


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
