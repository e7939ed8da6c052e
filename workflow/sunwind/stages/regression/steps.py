"""The jobs of a `regression` task that write stores."""

from typing import Any

import xarray as xr

from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.regression import applying, fitting, validation


def fit(job: Job) -> xr.Dataset:
    return fitting.fit(**_arguments(job))


def apply(job: Job) -> xr.Dataset:
    return applying.apply(job.fit(), _predictors(job, DRIVING))


def validate(job: Job) -> xr.Dataset:
    return validation.validate(**_arguments(job))


def _predictors(job: Job, role: str) -> dict[str, xr.Dataset]:
    return dict(zip(job.settings["predictors"], job.stores(role), strict=True))


def _arguments(job: Job) -> dict[str, Any]:
    data = {"reference": job.store("reference"), "predictors": _predictors(job, "predictors")}
    return job.settings | data | {"seed": job.seed, "task": job.name}
