"""Scores the methods of a regression task on held-out years."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.provenance import with_kriging_error
from sunwind.regression.validation import validate
from sunwind.saving import save
from sunwind.stores import open_store


def main(job: Any) -> None:
    settings = job.params.settings | {"compare": job.params.compare}
    predictors = dict(zip(settings["predictors"], map(open_store, job.input.predictors), strict=True))
    data = {"reference": with_kriging_error(open_store(job.input.reference)), "predictors": predictors}
    save(job, validate(**settings | data, seed=job.params.seed, task=job.wildcards.task), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
