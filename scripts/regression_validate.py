"""Scores the methods of a regression task on held-out years."""

from typing import Any

from sunwind.store.reading import open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.regression.validation import validate
from sunwind.store.provenance import with_kriging_error


def main(job: Any) -> None:
    settings = job.params.settings | {"compare": job.params.compare}
    predictors = dict(zip(settings["predictors"], map(open_store, job.input.predictors), strict=True))
    data = {"reference": with_kriging_error(open_store(job.input.reference)), "predictors": predictors}
    save(job, validate(**settings | data, seed=job.params.seed, task=job.wildcards.task), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
