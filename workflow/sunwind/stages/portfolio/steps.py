"""The jobs of a `portfolio` task that write stores."""

from pathlib import Path

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.stages.common.job import DRIVING, Input, Job
from sunwind.stages.portfolio import applying, fitting
from sunwind.store.reading import open_store


def fit(job: Job) -> xr.Dataset:
    plants = {given.name: _fit_of(given) for given in job.inputs["plants"]}
    return fitting.fit(plants, job.settings["grid_limit_mw"], job.settings["same_weather"])


def apply(job: Job) -> xr.Dataset:
    state = job.fit().load()
    for given, name, capacity in zip(
        job.inputs[DRIVING], state["plant"].values, state["capacity"].values, strict=True
    ):
        if not np.isclose(float(_fit_of(given)["capacity"].sum()), capacity):
            raise InputError(
                f"'{given.name}' has another capacity than '{name}', and a label stands for the same plants in other "
                "weather. Give it a portfolio of its own."
            )
    return applying.apply(state, job.stores(DRIVING))


def _fit_of(plant: Input) -> xr.Dataset:
    """A task's fit lies beside its outputs."""
    return open_store(Path(plant.path).with_name("fit.zarr"))
