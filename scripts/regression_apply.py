"""Predicts from one set of predictors with a regression task's fit."""

from typing import Any

from sunwind.store.reading import open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.regression.stage import apply


def main(job: Any) -> None:
    settings = job.params.settings
    predictors = dict(zip(settings["predictors"], map(open_store, job.input.predictors), strict=True))
    save(job, apply(open_store(job.input.fit), predictors), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
