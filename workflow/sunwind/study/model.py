"""The study: datasets and tasks, and what each name stands for."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, PrivateAttr, create_model, field_validator

from sunwind.core.keys import Name, Region, Section, Text
from sunwind.core.kind import Kind
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.contract import MAIN, Need, Task
from sunwind.stages.registry import STAGES
from sunwind.study.execution import Execution
from sunwind.study.links import Variables, carry_labels
from sunwind.study.repeats import WrittenOut

Each = dict[Name, Annotated[list[Text] | dict[Text, dict[str, Any]], Field(min_length=1)]]


class _OwnKeys(Section):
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


if TYPE_CHECKING:
    _AllKeys = _OwnKeys
else:
    _AllKeys = create_model(
        "_AllKeys",
        __base__=_OwnKeys,
        **{
            name: (dict[Name, stage.task], Field(default_factory=dict, description=f"Name: {stage.about}."))
            for name, stage in STAGES.items()
        },
    )


class Study(_AllKeys):
    """One YAML file that names data and says what to make of it."""

    _written_out: WrittenOut = PrivateAttr(default_factory=lambda: WrittenOut({}, {}))
    _warnings: dict[str, list[str]] = PrivateAttr()
    _variables: dict[str, Variables] = PrivateAttr(default_factory=dict)

    @field_validator("datasets", *STAGES, mode="before")
    @classmethod
    def _blank_is_empty(cls, section: Any) -> Any:
        return {} if section is None else section

    def model_post_init(self, context: Any) -> None:
        self._warnings = carry_labels(self.tasks)

    @classmethod
    def of(cls, written_out: WrittenOut) -> "Study":
        study = cls.model_validate(written_out.config)
        study._written_out = written_out
        return study

    @property
    def config(self) -> dict[str, Any]:
        """The keys as they were given, with the entries of `each` written out."""
        return self._written_out.config

    def warnings(self, task: str) -> list[str]:
        """What is doubtful about a task before it runs."""
        return self._warnings.get(task, [])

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

    def kind(self, name: str) -> Kind:
        """The kind of a dataset, of `<task>` or of `<task>.<label>`. The study's links must be sound."""
        values = self._written_out.values
        if name in self.datasets:
            return replace(self.datasets[name].kind(), each=values.get(f"datasets.{name}", {}))
        task, _, label = name.partition(".")
        kind = self.tasks[task].makes(self.variables(task).usual_kind(label or MAIN))
        path = f"{self.stage_of[task]}.{task}"
        return replace(
            kind, each={**kind.each, **values.get(path, {}), **values.get(f"{path}.apply.{label}", {})}
        )

    def variables(self, task: str) -> Variables:
        if task not in self._variables:
            kinds = {need.dataset: self.kind(need.dataset) for need in self.needs(task)}
            self._variables[task] = Variables(self.tasks[task], kinds)
        return self._variables[task]

    def needs(self, task: str) -> list[Need]:
        return self.tasks[task].needs()

    def behind(self, name: str) -> list[str]:
        """The tasks whose values reach a dataset, through any chain, from downstream up."""
        task, _, label = name.partition(".")
        if task not in self.tasks:
            return []
        needs = (need for need in self.needs(task) if need.key in (need.role.key, f"apply.{label}"))
        upstream = (
            found for need in needs if not need.role.only_places for found in self.behind(need.dataset)
        )
        return list(dict.fromkeys([task, *upstream]))

    def roles(self, name: str, label: str | None = None) -> str:
        """The datasets that a task is fitted on, and that it is applied to under `label`."""
        needs = (
            need for need in self.needs(name) if not need.key.startswith("apply.") or need.key[6:] == label
        )
        written = [(need.key, need.dataset) for need in needs if not need.implied]
        named: dict[str, list[str]] = {}
        for key, value in written or self.tasks[name].files():
            named.setdefault(key, []).append(f"'{value}'")
        return ", ".join(f"{key} {' and '.join(values)}" for key, values in named.items())

    def describe(self, name: str, label: str | None = None) -> str:
        """How messages name a dataset or a task."""
        if name in self.datasets:
            return f"dataset '{name}'"
        return f"{self.stage_of[name]} task '{name}' ({self.roles(name, label)})"
