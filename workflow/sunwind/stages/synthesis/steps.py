"""The jobs of a `synthesis` task that write stores and tables."""

import xarray as xr

from sunwind.stages.common.job import Job
from sunwind.stages.synthesis.methods import load_method
from sunwind.store.export import write_series_csv
from sunwind.store.reading import variables_of


def fit(job: Job) -> xr.Dataset:
    return load_method(job.settings["method"]).fit(job)


def apply(job: Job) -> xr.Dataset:
    return load_method(job.settings["method"]).apply(job)


def write_csv(store: xr.Dataset, path: str) -> None:
    """Write an output as a table. With several variables, its first column names them."""
    names = variables_of(store)
    series = store[names].chunk(member=1).to_dataarray("variable") if len(names) > 1 else store[names[0]]
    write_series_csv(series, path)
