"""Writes a result of a synthesis task as CSV."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.export import write_series_csv
from sunwind.job import run
from sunwind.stores import open_series


def main(job: Any) -> None:
    write_series_csv(open_series(job.input[0]), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
