"""Fits a wind task."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.provenance import with_kriging_error
from sunwind.saving import save
from sunwind.stores import open_series, open_store
from sunwind.wind.stage import fit


def main(job: Any) -> None:
    settings = job.params.settings
    reference = with_kriging_error(open_store(job.input.reference))
    series = {"reference": reference[reference.attrs["variable"]], "model": open_series(job.input.model)}
    state = fit(**settings | series, seed=job.params.seed)
    save(job, state, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
