"""The jobs of an `ensemble` task that write stores."""

import json
from collections.abc import Mapping

import xarray as xr

from sunwind.stages.common.job import Job
from sunwind.stages.contract import MAIN
from sunwind.stages.ensemble import applying, fitting
from sunwind.stages.ensemble.outlook import outlook_of
from sunwind.stages.ensemble.runs import Run
from sunwind.store.reading import attributes_of, main_series


def fit(job: Job) -> xr.Dataset:
    tasks = {given.name: given.path for given in job.inputs["of"] if "." not in given.name}
    each = {
        name: json.loads(attributes_of(path).get("kind", "{}")).get("each", {})
        for name, path in tasks.items()
    }
    names = model_names(each)
    runs: dict[str, dict[str, Run]] = {model: {} for model in names.values()}
    for given in job.inputs["of"]:
        task, _, label = given.name.partition(".")
        runs[names[task]][label or MAIN] = Run(main_series(given.open()), f"'{given.name}'")
    return fitting.fit(runs)


def apply(job: Job) -> xr.Dataset:
    return applying.changes(outlook_of(job.fit(), job.settings["horizons"], job.settings["baseline"]))


def model_names(each: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
    """Each task's model: the values of `each` that tell it from the others, or else the task's own name."""
    keys = dict.fromkeys(key for values in each.values() for key in values)
    telling = [key for key in keys if len({values.get(key) for values in each.values()}) > 1] or list(keys)
    names = {
        task: " ".join(values[key] for key in telling if key in values) or task
        for task, values in each.items()
    }
    return names if len(set(names.values())) == len(names) else {task: task for task in each}
