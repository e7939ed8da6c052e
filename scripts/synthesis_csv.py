"""Writes a result of a synthesis task as CSV."""

from typing import Any

from sunwind.store.reading import open_series

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.store.export import write_series_csv


def main(job: Any) -> None:
    write_series_csv(open_series(job.input[0]), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
