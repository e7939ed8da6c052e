"""Predicts from one set of predictors with a regression task's fit."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.regression.stage import apply
from sunwind.saving import save
from sunwind.stores import open_store


def main(job: Any) -> None:
    settings = job.params.settings
    predictors = dict(zip(settings["predictors"], map(open_store, job.input.predictors), strict=True))
    save(job, apply(open_store(job.input.fit), predictors), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
