# Loads the study, and gives the rules what they share.

import os
import sys
import time
from pathlib import Path

STARTED = time.time() - 1
CHECKOUT = Path(str(workflow.current_basedir)).parents[1]

# A checkout runs its own library, in this process and in the jobs, whichever one is installed.
if (CHECKOUT / "workflow/sunwind").is_dir():
    for name in [name for name in sys.modules if name.partition(".")[0] == "sunwind"]:
        del sys.modules[name]  # the profile may have imported the installed one
    sys.path.insert(0, str(CHECKOUT / "workflow"))
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")])))

from sunwind.runtime import sizing
from sunwind.runtime import warm_server
from sunwind.store.atomic import discard
from sunwind.core.errors import InputError
from sunwind.installation import DEMO_STUDY
from sunwind.installation import ENVIRONMENT
from sunwind.installation import ROOT
from sunwind.runtime.job import hold_errors
from sunwind.runtime.job import recent_errors
from sunwind.runtime.reruns import code_signature
from sunwind.runtime.reruns import files_signature
from sunwind.core.keys import NAME_PATTERN
from sunwind.core.files import expand_paths
from sunwind.study.layout import TILED
from sunwind.study.layout import Results
from sunwind.study.loading import demo_files
from sunwind.study.loading import load_study
from sunwind.study.repeats import written_out

try:
    study = load_study(config, workflow.overwrite_configfiles, DEMO_STUDY)
except InputError as error:
    logger.error(str(error))
    sys.exit(1)

results = Results(study)
SMALL = results.is_small()
if study.each:
    config.update(written_out(config, study.each))  # the download job reads its address from here


wildcard_constraints:
    dataset=NAME_PATTERN,
    task=NAME_PATTERN,
    part=r"\d+",
    parts=r"\d+",
    label=f"(?!fit\\.){NAME_PATTERN}",


def code(script):
    return lambda wildcards: code_signature(ROOT / f"scripts/{script}.py")


def task_of(wildcards):
    return study.tasks[wildcards.task]


def subject(wildcards):
    return study.describe(wildcards.get("task") or wildcards.dataset, wildcards.get("label"))


def about(wildcards):
    return f"{study.stage_of[wildcards.task].capitalize()}, with {study.roles(wildcards.task)}"


def fit_inputs(wildcards):
    """The stores that a task is fitted on, by the key that names each."""
    later = task_of(wildcards).not_for_fit
    needs = [need for need in study.needs(wildcards.task) if need.key.partition(".")[0] not in later]
    return {need.key: results.store(need.dataset) for need in needs}


def apply_settings(wildcards):
    return task_of(wildcards).apply_settings()


def own_files(wildcards):
    """The user's files that a task names, by their key."""
    return {key.replace(".", "_"): expand_paths([path]) for key, path in task_of(wildcards).files()}


def fit_settings(wildcards):
    return task_of(wildcards).fit_settings()


def applied_to(wildcards):
    task = task_of(wildcards)
    return results.store(task.main_input() if wildcards.label == "data" else task.apply[wildcards.label])


def projections(wildcards):
    """For each entry of `apply`, the store that went in and the store that came out."""
    apply = task_of(wildcards).apply
    return {
        "futures": [results.store(dataset) for dataset in apply.values()],
        "projections": [results.store(f"{wildcards.task}.{label}") for label in apply],
    }


def inputs_named(*keys):
    """An input function for the stores that a task names under `keys`."""
    return lambda wildcards: {
        need.key: results.store(need.dataset) for need in study.needs(wildcards.task) if need.key in keys
    }


def predictor_stores(wildcards):
    return [results.store(name) for name in task_of(wildcards).datasets_for(wildcards.get("label", "data"))]


def curves_of_farms(wildcards):
    """The user's power curves that a farms table names."""
    if not (farms := task_of(wildcards).farms):
        return {}
    from sunwind.stages.energy.fleet import curve_files

    return {"curves": curve_files(expand_paths([farms])[0])}


def state_of(*inputs):
    """Snakemake itself notices only a newer file, and not an older one put in its place."""
    return lambda wildcards: files_signature(
        file for named in inputs for files in named(wildcards).values() for file in files
    )


def driving_fields(wildcards):
    """A synthesis task's main output needs none; an `apply` entry needs its fields, and the model's own past."""
    return (
        {}
        if wildcards.label == "data"
        else {"fields": applied_to(wildcards), **inputs_named("model")(wildcards)}
    )


def target(name, paths):
    """The input of a target such as `wind`. Forcing it forces the rules behind it, such as `wind_fit`."""

    def collect(wildcards):
        force_steps_behind(name)
        return paths

    return collect


def corrections_behind(name):
    """The `wind` tasks whose values reach a dataset, through any chain of tasks."""
    task, _, label = name.partition(".")
    if task not in study.tasks:
        return []
    found = [task] if task in study.wind else []
    for need in study.needs(task):
        role, _, entry = need.key.partition(".")
        # A target lends only its places.
        if role != "target" and (role != "apply" or entry == label):
            found += corrections_behind(need.dataset)
    return found


def corrections(wildcards):
    read = [need.dataset for need in study.needs(wildcards.task)]
    return list(dict.fromkeys(task for name in read for task in corrections_behind(name)))


def metrics_of_corrections(wildcards):
    return [f"{results.task_folder('wind', task)}/metrics.json" for task in corrections(wildcards)]
