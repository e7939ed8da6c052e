"""The jobs of a `radiation` task that write stores."""

from typing import Any

import xarray as xr

from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.radiation import fitting
from sunwind.stages.radiation.applying import Projection
from sunwind.stages.radiation.validation import lazy_scores


def fit(job: Job) -> xr.Dataset:
    return fitting.fit(**_arguments(job))


def apply(job: Job) -> xr.Dataset:
    baseline = job.series("model") if job.settings["preserve_trend"] else None
    return Projection(job.fit(), job.series(DRIVING), baseline).result()


def validate(job: Job) -> xr.Dataset:
    return lazy_scores(**_arguments(job))


def _arguments(job: Job) -> dict[str, Any]:
    return job.settings | {role: job.series(role) for role in job.inputs}
