"""Regrids one dataset with a regrid task's fit."""

from typing import Any

from sunwind.store.reading import open_series, open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.core.geometry.places import places_of
from sunwind.inputs.tables.sites import read_sites
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.regrid.stage import apply
from sunwind.stages.regrid.targets import grid_by_resolution


def main(job: Any) -> None:
    settings, fit = job.params.settings, open_store(job.input.fit)
    target = settings["target"]
    if isinstance(target, str):
        places = places_of(open_store(job.input.target))
    elif target["sites"]:
        places = read_sites(job.input.target_sites[0])
    else:
        box = target["region"] and (target["region"]["lat"], target["region"]["lon"])
        places = grid_by_resolution(places_of(fit), target["resolution"], box)
    draws = {"members": settings["members"], "seed": job.params.seed, "task": job.wildcards.task}
    save(
        job,
        apply(fit, open_series(job.input.data), places, max_distance=settings["max_distance"], **draws),
        settings,
    )


if __name__ == "__main__":
    run(main, globals()["snakemake"])
