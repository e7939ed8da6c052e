"""The jobs of an `hourly` task that write stores."""

import xarray as xr

from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.hourly import applying, fitting, validation


def fit(job: Job) -> xr.Dataset:
    return fitting.fit(job.variables("daily"), job.variables("reference"), job.settings["train"])


def apply(job: Job) -> xr.Dataset:
    return applying.apply(job.fit(), job.variables(DRIVING), (job.seed, job.name, str(job.member)))


def validate(job: Job) -> xr.Dataset:
    key = (job.seed, job.name, "validation")
    return validation.validate(job.variables("daily"), job.variables("reference"), job.settings["train"], key)
