"""The jobs of a `temperature` task that write stores."""

import xarray as xr

from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.temperature import fitting
from sunwind.stages.temperature.applying import CorrectedRun
from sunwind.stages.temperature.validation import lazy_scores


def fit(job: Job) -> xr.Dataset:
    return fitting.fit(job.series("reference"), job.series("model"), job.settings["train"])


def apply(job: Job) -> xr.Dataset:
    baseline = job.series("model") if job.settings["preserve_trend"] else None
    role = "model" if job.inputs[DRIVING][0].name == job.inputs["model"][0].name else "apply"
    return CorrectedRun(job.fit(), job.series(DRIVING), baseline, role).result()


def validate(job: Job) -> xr.Dataset:
    return lazy_scores(
        job.series("reference"), job.series("model"), job.settings["train"], job.settings["scored_places"]
    )
