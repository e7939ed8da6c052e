"""The jobs of a `solar` task that write stores."""

import xarray as xr

from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.solar import applying, fitting


def fit(job: Job) -> xr.Dataset:
    farms = job.file("farms") if "farms" in job.files else None
    return fitting.fit(job.variables("weather"), {key: job.settings[key] for key in fitting.KEYS}, farms)


def apply(job: Job) -> xr.Dataset:
    return applying.apply(job.fit(), job.variables(DRIVING), job.settings["losses"], job.settings["tariff"])
