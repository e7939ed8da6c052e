"""Fits a wind task."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.saving import save
from sunwind.stores import open_series
from sunwind.wind.stage import fit


def main(job: Any) -> None:
    settings = job.params.settings
    series = {role: open_series(path) for role, path in job.input.items()}
    state = fit(**settings | series, seed=job.params.seed)
    save(job, state, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
