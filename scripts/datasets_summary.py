"""Writes the report's section on the ingested datasets."""

from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.report.datasets import datasets_section
from sunwind.runtime.job import run
from sunwind.store.reading import open_store


def main(job: Any) -> None:
    stores = {name: open_store(path) for name, path in zip(job.params.names, job.input, strict=True)}
    datasets_section(stores).write(job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
