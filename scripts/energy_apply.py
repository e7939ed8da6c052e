"""Turns one wind into power and revenue with an energy task's fit."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.energy.stage import apply
from sunwind.job import run
from sunwind.saving import save
from sunwind.stores import open_store


def main(job: Any) -> None:
    settings = job.params.settings
    fit, wind = open_store(job.input.fit), open_store(job.input.data)
    save(job, apply(fit, wind, settings["losses"], settings["tariff"]), settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
