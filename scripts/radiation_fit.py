"""Fits a radiation task."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.radiation.stage import fit
from sunwind.saving import save
from sunwind.stores import open_series


def main(job: Any) -> None:
    settings = job.params.settings
    series = {role: open_series(path) for role, path in job.input.items()}
    state = fit(**series, method=settings["method"], train=settings["train"])
    save(job, state, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
