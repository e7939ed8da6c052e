"""Joins the parts of a store that several jobs wrote."""

from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.store.parts import gather


def main(job: Any) -> None:
    gather(list(job.input), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
