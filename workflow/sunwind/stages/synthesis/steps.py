"""The jobs of a `synthesis` task that write stores."""

import xarray as xr

from sunwind.stages.common.job import Job
from sunwind.stages.synthesis.generators import generator


def fit(job: Job) -> xr.Dataset:
    return generator(job.settings["method"]).fit(job)


def apply(job: Job) -> xr.Dataset:
    return generator(job.settings["method"]).apply(job)
