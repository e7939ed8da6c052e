"""Corrects one dataset with a radiation task's fit."""

from typing import Any

from sunwind.job import run
from sunwind.radiation.stage import apply
from sunwind.stores import open_series, open_store, origins, write_store


def main(job: Any) -> None:
    fit = open_store(job.input.fit)
    baseline = open_series(job.input.model) if job.params.preserve_trend else None
    corrected = apply(fit, open_series(job.input.data), baseline)
    used = {
        "method": fit.attrs["method"],
        "train": fit.attrs["train"],
        "preserve_trend": job.params.preserve_trend,
    }
    settings = job.params.settings | used
    write_store(
        corrected, job.output[0], settings=settings, seed=job.params.seed, inputs=origins(job.input.items())
    )


if __name__ == "__main__":
    run(main, globals()["snakemake"])
