"""The jobs of a `regrid` task that write stores."""

from typing import Any

import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.regrid import applying, fitting, validation
from sunwind.stages.regrid.targets import target_places


def fit(job: Job) -> xr.Dataset:
    return fitting.fit(**_arguments(job))


def apply(job: Job) -> xr.Dataset:
    settings = job.settings
    state = job.fit()
    places = target_places(
        settings["target"], lambda _: places_of(job.store("target")), lambda: places_of(state)
    )
    return applying.apply(
        state, job.store(DRIVING), places, settings["members"], job.seed, job.name, settings["max_distance"]
    )


def validate(job: Job) -> xr.Dataset:
    return validation.validate(**_arguments(job))


def _arguments(job: Job) -> dict[str, Any]:
    return job.settings | {"source": job.series("source")}
