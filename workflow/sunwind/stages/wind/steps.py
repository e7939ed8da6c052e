"""The jobs of a `wind` task that write stores."""

from typing import Any

import xarray as xr

from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.wind import applying, fitting, validation
from sunwind.stages.wind.pairing import exact_cells, open_sources
from sunwind.stages.wind.schemes import LOCAL


def fit(job: Job) -> xr.Dataset:
    return fitting.fit(**_arguments(job))


def apply(job: Job) -> xr.Dataset:
    baseline = job.series("model") if job.settings["preserve_trend"] else None
    # The summary finds the warnings again, and names the label in them.
    return applying.adjusted(job.fit(), job.series(DRIVING), baseline)[0]


def validate(job: Job) -> xr.Dataset:
    return validation.validate(**_arguments(job))


def splits(job: Job) -> bool:
    """Whether `execution.tiles` can split the job. The exact scheme needs all places at once."""
    if job.fit_path:
        return job.fit().attrs.get("scheme") == LOCAL
    sources = open_sources(job.series("reference"), job.series("model"), job.settings["train"])
    return exact_cells(sources, job.settings["scheme"]) is None


def _arguments(job: Job) -> dict[str, Any]:
    return job.settings | {
        "reference": job.series("reference"),
        "model": job.series("model"),
        "seed": job.seed,
    }
