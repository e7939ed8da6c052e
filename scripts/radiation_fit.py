"""Fits a radiation task."""

from typing import Any

from sunwind.store.reading import open_series

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.radiation.stage import fit


def main(job: Any) -> None:
    settings = job.params.settings
    series = {role: open_series(path) for role, path in job.input.items()}
    state = fit(**series, method=settings["method"], train=settings["train"])
    save(job, state, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
