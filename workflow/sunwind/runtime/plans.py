"""From a step in a stage's spec to the inputs, outputs and parameters of its rule."""

from typing import Any

from sunwind.core.files import expand_paths
from sunwind.runtime.reruns import code_signature, files_signature
from sunwind.runtime.sizing import Sizing
from sunwind.stages.contract import MAIN, Need, Stage, Task
from sunwind.stages.registry import STAGES
from sunwind.study.layout import FIT, METRICS, SECTION, VALIDATION, Results
from sunwind.study.model import Study

STORES = {"fit": FIT, "apply": "{label}", "validate": VALIDATION}
LOGS = {
    "fit": "fit",
    "apply": "{label}",
    "validate": "held-out.years",
    "csv": "{label}.csv",
    "summary": METRICS,
}


class StepRule:
    """One step of one stage. Its methods take Snakemake's wildcards: the `task`, and for some steps a `label`."""

    def __init__(self, results: Results, stage: Stage, name: str) -> None:
        self.results = results
        self.study = results.study
        self.stage = stage
        self.step_name = name
        self.step = stage.steps()[name]
        self.name = f"{stage.name}_{name}"
        self.folder = results.task_folder(stage.name, "{task}")
        self.log = results.log(
            stage.name, f"{{task}}/{self.step.log or LOGS[name]}{results.part * self.step.tiled}"
        )
        self.sizing = Sizing(self.step.resources, self._task)

    @property
    def store(self) -> str:
        """The store that the step writes, or its part of it."""
        store = STORES[self.step_name]
        return (
            self.results.piece(self.stage.name, store) if self.step.tiled else f"{self.folder}/{store}.zarr"
        )

    @property
    def summary_files(self) -> list[str]:
        return [f"{self.folder}/{file}" for file in (METRICS, SECTION, *self.stage.summary_files)]

    def code(self, wildcards: Any) -> str:
        return code_signature(self.step_name, self.step.function)

    def inputs(self, wildcards: Any) -> list[str]:
        job = self._job(wildcards)
        stores = [given["path"] for named in job["inputs"].values() for given in named]
        own = [job["fit_path"], job.get("validation_path"), *job.get("result_paths", {}).values()]
        files = [file for found in job["files"].values() for file in found]
        return list(
            dict.fromkeys(filter(None, [*stores, *own, *files, *job.get("upstream_metrics", {}).values()]))
        )

    def plan(self, wildcards: Any) -> dict[str, Any]:
        """All that the job needs to know, as `stages.common.running` reads it. Any change in it reruns the job."""
        name = wildcards.task
        label = wildcards.get("label", MAIN)
        job = self._job(wildcards)
        plan: dict[str, Any] = {
            "function": self.step.function,
            "job": job,
            # Snakemake itself notices only a newer file, and not an older one put in its place.
            "file_states": files_signature(file for found in job["files"].values() for file in found),
            "kind": None,
        }
        if self.step.splits and (part := wildcards.get("part")):
            plan |= {"splits": self.step.splits, "part": int(part)}
        if self.step_name == "summary":
            return plan | {"warnings": self.study.warnings(name)}
        if self.step_name == "apply":
            plan["kind"] = self.study.kind(name if label == MAIN else f"{name}.{label}").recorded()
        days_of = self.study.variables(name).days_of(label)
        return plan | {"days_of": days_of and self.results.store(days_of)}

    def _task(self, wildcards: Any) -> Task:
        return self.study.tasks[wildcards.task]

    def _job(self, wildcards: Any) -> dict[str, Any]:
        name = wildcards.task
        task = self._task(wildcards)
        label = wildcards.get("label", MAIN)
        inputs: dict[str, list[dict[str, Any]]] = {}
        for role, need in self._needs(task, label):
            inputs.setdefault(role, []).extend(self._inputs(name, need))
        files = {key: expand_paths([pattern]) for key, pattern in task.files() if self._reads(key)}
        if files:
            files |= {key: found for key, found in task.further_files().items() if self._reads(key)}
        follows_fit = self.stage.fit and self.step_name in ("apply", "summary")
        job = {
            "name": name,
            "seed": self.study.seed,
            "settings": {
                key: value for key, value in task.settings(label).items() if key not in self.step.ignores
            },
            "inputs": inputs,
            "files": files,
            "fit_path": self.results.task_file(name, f"{FIT}.zarr") if follows_fit else None,
        }
        return job | self._for_summary(name) if self.step_name == "summary" else job

    def _reads(self, key: str) -> bool:
        """Whether the step reads the datasets or files under a key."""
        key = key.partition(".")[0]
        if self.step_name == "apply":
            return key in self.step.reads
        return key not in self.step.ignores and (key != "apply" or self.step_name == "summary")

    def _needs(self, task: Task, label: str) -> list[tuple[str, Need]]:
        """Each dataset that the step reads, with the role under which its job finds it."""
        needs = [(need.key, need) for need in task.needs() if self._reads(need.key)]
        if self.step_name == "apply" and (role := task.driving_role()):
            key = role.key if label == MAIN else f"apply.{label}"
            needs += [(MAIN, Need(key, dataset, role)) for dataset in task.driving(label)]
        return needs

    def _inputs(self, task: str, need: Need) -> list[dict[str, Any]]:
        """The fields of a `stages.common.job.Input`, for each variable that is taken of the dataset."""
        variables = (None,) if need.role.only_places else self.study.variables(task).all_taken(need)
        return [
            {
                "name": need.dataset,
                "path": self.results.store(need.dataset),
                "variable": variable,
                "keeps_hours": need.role.keeps_hours,
                "members": need.role.members,
                "kriging_error": need.role.kriging_error,
            }
            for variable in variables
        ]

    def _for_summary(self, name: str) -> dict[str, Any]:
        study = self.study
        labels = [MAIN, *study.tasks[name].labels()] if self.stage.apply else []
        upstream = (task for need in study.needs(name) for task in study.behind(need.dataset))
        return {
            "about": f"{self.stage.name.capitalize()}, with {study.roles(name)}",
            "validation_path": self.results.task_file(name, f"{VALIDATION}.zarr")
            if self.stage.validate
            else None,
            "result_paths": {label: self.results.task_file(name, f"{label}.zarr") for label in labels},
            "upstream_metrics": {
                f"the {study.stage_of[task]} task '{task}'": self.results.task_file(task, METRICS)
                for task in upstream
                if study.stage_of[task] in self.stage.heeds
            },
            "outputs": {file: self.results.task_file(name, file) for file in self.stage.summary_files},
        }


def step_rules(results: Results, step: str) -> list[StepRule]:
    """This step of every stage that has it."""
    return [StepRule(results, stage, step) for stage in STAGES.values() if step in stage.steps()]


def gathered_stages() -> str:
    """A pattern for a stage's name that matches only where the path goes on to a store that is written in parts."""
    stores = {"fit": FIT, "apply": rf"(?!{FIT}\.)[^/]+", "validate": VALIDATION}
    return "|".join(
        rf"{stage.name}(?=/[^/]+/{stores[name]}\.zarr$)"
        for stage in STAGES.values()
        for name, step in stage.steps().items()
        if step.tiled
    )


def step_modules(study: Study) -> list[str]:
    """The modules that the jobs of the study's tasks need."""
    stages = [STAGES[name] for name in study.stage_of.values()]
    own = {step.function.partition(":")[0] for stage in stages for step in stage.steps().values()}
    return sorted(own.union(*(stage.libraries for stage in stages)))
