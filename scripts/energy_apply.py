"""Turns one wind into power and revenue with an energy task's fit."""

from typing import Any

from sunwind.store.reading import open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.energy.stage import apply


def main(job: Any) -> None:
    settings = job.params.settings
    fit, wind = open_store(job.input.fit), open_store(job.input.data)
    save(job, apply(fit, wind, settings["losses"], settings["tariff"]), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
