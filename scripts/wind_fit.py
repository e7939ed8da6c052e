"""Fits a wind task."""

from typing import Any

from sunwind.store.reading import open_series, open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.wind.stage import fit
from sunwind.store.provenance import with_kriging_error


def main(job: Any) -> None:
    settings = job.params.settings
    reference = with_kriging_error(open_store(job.input.reference))
    series = {"reference": reference[reference.attrs["variable"]], "model": open_series(job.input.model)}
    state = fit(**settings | series, seed=job.params.seed)
    save(job, state, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
