"""The jobs of a `synthesis` task that write stores."""

import xarray as xr

from sunwind.stages.common.job import Job
from sunwind.stages.synthesis.methods import load_method


def fit(job: Job) -> xr.Dataset:
    return load_method(job.settings["method"]).fit(job)


def apply(job: Job) -> xr.Dataset:
    return load_method(job.settings["method"]).apply(job)
