"""The jobs of an `energy` task that write stores."""

from typing import Any

import xarray as xr

from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.energy import applying, fitting


def fit(job: Job) -> xr.Dataset:
    data: dict[str, Any] = {role: job.series(role) for role in job.inputs}
    if "spread" in data:
        data["spread"] = job.store("spread")
    data |= {key: job.file(key) for key in ("turbine", "farms") if key in job.files}
    return fitting.fit(**job.settings | data)


def apply(job: Job) -> xr.Dataset:
    return applying.apply(job.fit(), job.store(DRIVING), job.settings["losses"], job.settings["tariff"])
