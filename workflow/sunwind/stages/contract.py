"""What a stage declares in its spec.py: its keys, the datasets that it takes and makes, and its steps.

A spec imports nothing heavy, so that dry runs are quick. It names the functions of its steps as text.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Protocol, Self

from pydantic import BeforeValidator, PrivateAttr, model_validator

from sunwind.core.keys import Label, Name, Section, Text
from sunwind.core.kind import Kind

if TYPE_CHECKING:
    from sunwind.core.geometry.places import Places

MAIN = "data"  # the label of a task's main output
SAME = "{main}"  # among a role's variables: the one that the task works on
ALL = "all"  # under `apply`: every label of the driving datasets

Problem = tuple[str, str]  # a key, and what is wrong with it


def labelled(entries: Any) -> Any:
    """The annotation of an `apply` that maps labels to `entries`, or is `all`."""
    return BeforeValidator(lambda given: given, json_schema_input_type=dict[Label, entries] | Literal["all"])


Apply = Annotated[dict[Label, Text], labelled(Text)]


@dataclass(frozen=True)
class Role:
    """A key that names datasets, and the kind that it takes."""

    key: str
    variables: tuple[str, ...] = ()  # what it can use; empty for anything
    main: bool = False  # the task works on its variable, and the output's days are its days
    drives: bool = False  # each entry of `apply` stands in its place
    several: bool = False  # it takes each of its `variables` that is there, from one dataset or a list
    all_labels: bool = False  # it names tasks, and reads each one's labelled outputs beside the main one
    # The coarsest step that it can use. "hour" refuses days, and "any" takes days and hours as they come.
    step: Literal["hour", "day", "month", "any"] = "day"
    # "mapped": the fit reads the first member, and a driving dataset is applied member by member.
    members: Literal["mapped", "used", "refused"] = "mapped"
    several_heights: bool = False  # whether it can use wind at more than one height
    only_places: bool = False  # it lends its places, so any kind will do
    companions: bool = False  # whether it uses what lies beside the variable, such as its standard deviation
    kriging_error: bool = False  # the typical error of a kriged dataset comes along as provenance
    is_table: Callable[[Any], bool] | None = None  # whether an array from Python is a table, and no series

    @property
    def keeps_hours(self) -> bool:
        return self.step in ("hour", "any")


class Need(NamedTuple):
    """One dataset that a task reads."""

    key: str  # the role's, or `apply.<label>`
    dataset: str
    role: Role
    implied: bool = False  # a labelled output that comes along with its task, under a role with `all_labels`


@dataclass(frozen=True)
class Resources:
    """What a job asks for. Work that goes tile by tile needs memory by its threads, and not by its input."""

    threaded: bool = True  # whether a larger input gets more threads
    base_mb: int = 1000
    mb_a_thread: int = 400
    mb_for_each_input_mb: float = 0
    minutes_a_gigabyte: float = 10
    # These two take the task, for work that the size of the input does not show.
    least_threads: Callable[[Any], int] = lambda task: 1
    extra_minutes: Callable[[Any], float] = lambda task: 0
    most_threads: int = 16
    # Takes the task and the paths of its input. It may return other resources, for work that is then done otherwise.
    instead: "Callable[[Any, Iterable[str]], Resources | None]" = lambda task, inputs: None


# For a step that reads only a few places, or only the coordinates. A cluster refuses a job that asks for days.
READS_LITTLE = Resources(threaded=False, minutes_a_gigabyte=0.1)
MB_A_THREAD_OF_HOURS = 600  # the fullest tile of three hourly variables takes about 450


@dataclass(frozen=True)
class Step:
    """One rule of a stage, named `<stage>_<step>`."""

    function: str  # as "module:name"; it takes a `stages.common.job.Job`
    ignores: tuple[str, ...] = ()  # keys that cannot change its result; any other key reruns it
    reads: tuple[
        str, ...
    ] = ()  # for `apply`: the keys whose data it needs besides the fit and the driving data
    tiled: bool = False  # whether it goes cell by cell, so that `execution.tiles` can split it
    # For a step that goes so only on some data: a function like `function` that says whether. If not, part 1 does all.
    splits: str | None = None
    resources: Resources = field(default_factory=Resources)
    log: str | None = None  # the name of its log, if not the usual one


class Size(NamedTuple):
    """How large a dataset is."""

    places: "Places | int"  # a bare count where their positions do not matter
    days: int
    layers: int = 1  # the values a day, place and member: hours, heights and further variables
    members: int = 1

    @property
    def cells(self) -> int:
        return self.places if isinstance(self.places, int) else self.places.size

    @property
    def megabytes(self) -> float:
        return 4e-6 * self.cells * self.days * self.layers * self.members


class SizeUnknown(Exception):
    """A size depends on files that a job has yet to fetch or make."""


class StudyView(Protocol):
    """What a task may ask of the study that it is in."""

    @property
    def tasks(self) -> Mapping[str, "Task"]: ...

    @property
    def stage_of(self) -> Mapping[str, str]: ...

    def kind(self, name: str) -> Kind: ...


class Task(Section):
    """The keys of one task. A stage adds its own, and lists those that name datasets in `roles`."""

    roles: ClassVar[tuple[Role, ...]] = ()
    carries_by_default: ClassVar[bool] = False  # whether `apply` is `all` unless it is given
    makes_series: ClassVar[bool] = True  # if not, no task can read its output
    _carries_labels: bool = PrivateAttr(default=False)
    _implied: list[Need] = PrivateAttr(default_factory=list)

    variable: Name | None = None
    """The variable to work on, where a dataset holds several that would fit."""

    @model_validator(mode="wrap")
    @classmethod
    def _note_apply_all(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        """The study fills in the entries, once it knows the labels upstream."""
        if not isinstance(given, dict) or given.get("apply", cls.carries_by_default and ALL) != ALL:
            return validate(given)
        task = validate({**given, "apply": {}})
        task._carries_labels = True
        return task

    @property
    def carries_labels(self) -> bool:
        return self._carries_labels

    @property
    def entries(self) -> dict[str, Any]:
        """The content of `apply`, which a stage may lack."""
        return getattr(self, "apply", {})

    def labels(self) -> list[str]:
        return list(self.entries)

    @classmethod
    def driving_role(cls) -> Role | None:
        return next((role for role in cls.roles if role.drives), None)

    def datasets_under(self, key: str) -> list[str]:
        """The datasets that a role's key names. It names none where it holds a number, a mapping or nothing."""
        given = getattr(self, key)
        return [name for name in (given if isinstance(given, list) else [given]) if isinstance(name, str)]

    def driving(self, label: str) -> list[str]:
        """The datasets that the fit is applied to, for the output with this label."""
        if label != MAIN:
            given = self.entries[label]
            return given if isinstance(given, list) else [given]
        role = self.driving_role()
        return self.datasets_under(role.key) if role else []

    def carry_label(self, label: str, datasets: list[str]) -> None:
        """Add the entry that `apply: all` stands for."""
        self.entries[label] = datasets[0] if len(datasets) == 1 else datasets

    def read_labels(self, labels_of: Callable[[str], list[str]]) -> None:
        """Note the labelled outputs that its roles with `all_labels` read."""
        self._implied = [
            Need(role.key, f"{name}.{label}", role, implied=True)
            for role in self.roles
            if role.all_labels
            for name in self.datasets_under(role.key)
            for label in labels_of(name)
        ]

    def needs(self) -> list[Need]:
        """Every dataset that the task reads: those of its roles, and then those under `apply`."""
        needs = [Need(role.key, name, role) for role in self.roles for name in self.datasets_under(role.key)]
        needs += self._implied
        if role := self.driving_role():
            needs += [
                Need(f"apply.{label}", name, role) for label in self.entries for name in self.driving(label)
            ]
        return needs

    def further_files(self) -> dict[str, list[str]]:
        """The user's files that the task's own files name."""
        return {}

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        """What does not suit the rest of the study. `variable` is the one that the task works on."""
        return iter(())

    def makes(self, usual: Kind) -> Kind:
        """The kind of the outputs. The usual one has the main role's variables and step, and the driving members."""
        return usual

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        """How large an output is, from the sizes of the study's datasets."""
        return size_of(self.driving(label)[0])._replace(layers=1)

    def settings(self, label: str = MAIN) -> dict[str, Any]:
        """The keys as a job gets them. Jobs get the entries of `apply` and the chosen variable as their inputs."""
        return self.model_dump(mode="json", exclude={"apply", "variable"})

    def tables(self) -> list[str]:
        """The outputs that are also written as CSV, by label."""
        return []


@dataclass(frozen=True)
class Stage:
    """A step that a stage has no use for is left out."""

    name: str
    about: str  # the help text of its part of a study
    task: type[Task]
    summary: Step  # gives the content of metrics.json, and the report's section
    fit: Step | None = None
    apply: Step | None = None
    validate: Step | None = None
    csv: Step | None = None
    summary_files: tuple[str, ...] = ()  # what the summary writes besides, in the task's folder
    heeds: tuple[str, ...] = ()  # the stages upstream whose cautions its summary repeats
    libraries: tuple[str, ...] = ()  # what its steps import only on use; a warm start loads it ahead
    is_fit: Callable[[Any], bool] = lambda dataset: True  # tells its fitted state from any other dataset

    def steps(self) -> dict[str, Step]:
        """The steps that it has, by name."""
        names = ("fit", "apply", "validate", "csv", "summary")
        return {name: step for name in names if (step := getattr(self, name))}
