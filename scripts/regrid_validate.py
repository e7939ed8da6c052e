"""Scores the methods of a regrid task on held-out cells."""

from typing import Any

from sunwind.store.reading import open_series

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.regrid.validation import validate


def main(job: Any) -> None:
    settings = job.params.settings | {"compare": job.params.compare}
    save(job, validate(**settings | {"source": open_series(job.input.source)}), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
