"""The study: datasets and tasks, and what each name stands for."""

from functools import cached_property
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from sunwind.core.keys import Name, Region, Section, Text
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.contract import Need, Task
from sunwind.stages.energy.spec import Energy
from sunwind.stages.radiation.spec import Radiation
from sunwind.stages.regression.spec import Regression
from sunwind.stages.regrid.spec import Regrid
from sunwind.stages.synthesis.spec import Synthesis
from sunwind.stages.wind.spec import Wind
from sunwind.study.execution import Execution

Each = dict[Name, Annotated[list[Text] | dict[Text, dict[str, Any]], Field(min_length=1)]]

STAGES = ("regrid", "regression", "radiation", "wind", "energy", "synthesis")


class Study(Section):
    """One YAML file that names data and says what to make of it."""

    name: Name
    """Results go to results/<name>/."""
    description: Text | None = None
    """A few sentences for the top of the report, such as the credits of the data."""
    seed: int = Field(default=0, ge=0, lt=2**63)
    """All random numbers follow from it."""
    region: Region | None = None
    """The box to keep of every dataset that sets none of its own."""
    mirror: Text | None = None
    """A folder that is looked in, by file name, before any download."""
    execution: Execution = Field(default_factory=Execution)
    """How the work is spread over jobs and machines."""
    each: Each = Field(default_factory=dict)
    """Name: values. An entry with `{name}` in its name is repeated for each value. See docs/clusters.md."""
    datasets: dict[Name, Dataset] = Field(default_factory=dict)
    """Name: data to ingest."""
    regrid: dict[Name, Regrid] = Field(default_factory=dict)
    """Name: a regridding."""
    regression: dict[Name, Regression] = Field(default_factory=dict)
    """Name: a regression at each place."""
    radiation: dict[Name, Radiation] = Field(default_factory=dict)
    """Name: a bias correction of radiation."""
    wind: dict[Name, Wind] = Field(default_factory=dict)
    """Name: an adjustment of wind."""
    energy: dict[Name, Energy] = Field(default_factory=dict)
    """Name: turbines, with their energy and revenue."""
    synthesis: dict[Name, Synthesis] = Field(default_factory=dict)
    """Name: synthetic radiation at many sites."""

    @field_validator("datasets", *STAGES, mode="before")
    @classmethod
    def _blank_is_empty(cls, section: Any) -> Any:
        return {} if section is None else section

    @field_validator("regression")
    @classmethod
    def _draws_exist(cls, tasks: dict[str, Regression], info: ValidationInfo) -> dict[str, Regression]:
        for name, task in tasks.items():
            if "regrid" in info.data and (problem := task.missing_draws(info.data["regrid"])):
                raise ValueError(f"in '{name}', {problem}")
        return tasks

    @cached_property
    def stage_of(self) -> dict[str, str]:
        return {name: stage for stage in STAGES for name in getattr(self, stage)}

    @cached_property
    def tasks(self) -> dict[str, Task]:
        return {name: getattr(self, stage)[name] for name, stage in self.stage_of.items()}

    @cached_property
    def names(self) -> list[str]:
        """Everything that a task can read."""
        projections = (f"{name}.{label}" for name, task in self.tasks.items() for label in task.labels())
        return [*self.datasets, *self.tasks, *projections]

    def dataset(self, name: str) -> Dataset:
        """With the study's region where it has none."""
        dataset = self.datasets[name]
        return dataset.model_copy(update={"region": dataset.region or self.region})

    def variable(self, name: str) -> str:
        """What a dataset, or a task's output, holds."""
        if name in self.datasets:
            return self.datasets[name].variable
        task = self.tasks[name.partition(".")[0]]
        return task.output_variable(self.input_variable(task))

    def input_variable(self, task: Task) -> str:
        source = task.main_input()
        return "" if source is None else self.variable(source)

    def needs(self, name: str) -> list[Need]:
        task = self.tasks[name]
        return list(task.needs(self.input_variable(task)))

    def roles(self, name: str, label: str | None = None) -> str:
        """The datasets that a task is fitted on, and that it is applied to under `label`."""
        needs = (
            need for need in self.needs(name) if not need.key.startswith("apply.") or need.key[6:] == label
        )
        named: dict[str, list[str]] = {}
        for key, value in [(need.key, need.dataset) for need in needs] or self.tasks[name].files():
            named.setdefault(key, []).append(f"'{value}'")
        return ", ".join(f"{key} {' and '.join(values)}" for key, values in named.items())

    def describe(self, name: str, label: str | None = None) -> str:
        """How messages name a dataset or a task."""
        if name in self.datasets:
            return f"dataset '{name}'"
        return f"{self.stage_of[name]} task '{name}' ({self.roles(name, label)})"
