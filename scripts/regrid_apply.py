"""Regrids one dataset with a regrid task's fit."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.geometry.places import places_of
from sunwind.job import run
from sunwind.regrid.stage import apply
from sunwind.regrid.targets import grid_by_resolution
from sunwind.saving import save
from sunwind.stores import open_series, open_store
from sunwind.tables.sites import read_sites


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
