"""Fits a regrid task."""

from typing import Any

from sunwind.store.reading import open_series

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.regrid.stage import fit


def main(job: Any) -> None:
    options = job.params.settings | {"source": open_series(job.input.source)}
    save(job, fit(**options), job.params.settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
