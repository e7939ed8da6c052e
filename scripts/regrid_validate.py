"""Scores the methods of a regrid task on held-out cells."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.regrid.validation import validate
from sunwind.saving import save
from sunwind.stores import open_series


def main(job: Any) -> None:
    settings = job.params.settings | {"compare": job.params.compare}
    save(job, validate(**settings | {"source": open_series(job.input.source)}), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
