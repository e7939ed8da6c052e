"""Fits a regrid task."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.regrid.stage import fit
from sunwind.saving import save
from sunwind.stores import open_series


def main(job: Any) -> None:
    options = job.params.settings | {"source": open_series(job.input.source)}
    save(job, fit(**options), job.params.settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
