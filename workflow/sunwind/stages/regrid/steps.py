"""The jobs of a `regrid` task that write stores."""

from typing import Any

import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.regrid import stage, validation
from sunwind.stages.regrid.targets import target_places


def fit(job: Job) -> xr.Dataset:
    return stage.fit(**_arguments(job))


def apply(job: Job) -> xr.Dataset:
    settings = job.settings
    state = job.fit()
    if "target" in job.inputs:
        places = places_of(job.store("target"))
    else:
        table = job.file("target.sites") if job.files else None
        places = target_places(settings["target"], places_of(state), table)
    return stage.apply(
        state, job.series(DRIVING), places, settings["members"], job.seed, job.name, settings["max_distance"]
    )


def validate(job: Job) -> xr.Dataset:
    return validation.validate(**_arguments(job))


def _arguments(job: Job) -> dict[str, Any]:
    return job.settings | {"source": job.series("source")}
