"""Corrects one dataset with a radiation task's fit."""

from typing import Any

from sunwind.store.reading import open_series, open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.radiation.projection import Projection


def main(job: Any) -> None:
    fit = open_store(job.input.fit)
    baseline = open_series(job.input.model) if job.params.preserve_trend else None
    corrected = Projection(fit, open_series(job.input.data), baseline).result()
    used = {
        "method": fit.attrs["method"],
        "train": fit.attrs["train"],
        "preserve_trend": job.params.preserve_trend,
    }
    settings = job.params.settings | used
    save(job, corrected, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
