"""The `ensemble` stage: its keys, the datasets that it takes and makes, and its steps."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, field_validator

from sunwind.core.keys import Text, Years, one_or_more
from sunwind.core.kind import Kind
from sunwind.stages.common.plants.keys import Uncertainty
from sunwind.stages.contract import Problem, Resources, Role, Size, Stage, Step, StudyView, Task

POWER = "power"
MOST_THREADS = 4  # each holds a tile of one run, and a job stays under 2 GB
# An outlook holds a row for each place, scenario and horizon. With its table, one takes about 800 bytes.
BYTES_A_ROW = 1000
BYTES_A_ROW_AND_MODEL = 20

OF = Role("of", main=True, all_labels=True, members="used")


def listed_horizons(horizons: Any) -> Any:
    """A list of horizons, where one may be written alone as [first, last]."""
    is_pair = (
        isinstance(horizons, list | tuple) and len(horizons) == 2 and all(type(x) is int for x in horizons)
    )
    return [horizons] if is_pair else horizons


class Ensemble(Task):
    """Join like tasks, one for each climate model, into one outlook for each scenario and horizon."""

    roles = (OF,)
    makes_series = False

    of: Annotated[list[Text], Field(min_length=1), one_or_more(Text)]
    """Like tasks, one for each model, such as `["farm_{gcm}"]`. Their labels are the scenarios."""
    horizons: Annotated[list[Years], Field(min_length=1)] | None = None
    """The periods to look at, each as [first year, last year]. By default each scenario's last 30 years."""
    baseline: Years | None = None
    """[first year, last year] from which changes are measured. By default all that the main outputs share."""
    uncertainty: Uncertainty = Field(default_factory=dict)
    """For plants. Source: its standard deviation as a share of energy, beyond those that the tasks state."""

    _one_horizon = field_validator("horizons", mode="before")(listed_horizons)

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        if others := [name for name in self.of if name not in study.tasks]:
            yield (
                "of",
                f"'{others[0]}' is no task. Name tasks, without a label: the main output of each is its model's "
                "baseline, and the entries of its `apply` are the scenarios.",
            )
            return
        if twice := [name for name, count in Counter(self.of).items() if count > 1]:
            yield "of", f"'{twice[0]}' is named twice, and would count as two models. Remove one."
        if not any(study.tasks[name].labels() for name in self.of):
            yield "of", "none of these tasks has a label, so there is no scenario. Give them an `apply`."
        first = self.of[0]
        for name in self.of[1:]:
            unlike_plants = variable == POWER and study.stage_of[name] != study.stage_of[first]
            if unlike_plants or variable not in study.kind(name).variables:
                yield (
                    "of",
                    f"{_described(study, first)} and {_described(study, name)} are not alike. Give each kind an "
                    "ensemble of its own.",
                )
                break
        if self.uncertainty and variable != POWER:
            yield "uncertainty", f"it widens the P90 of plants, and these tasks hold {variable}. Remove it."

    def makes(self, usual: Kind) -> Kind:
        return Kind(("change",))

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        return Size(max(size_of(name).cells for name in self.of), days=0)


def _described(study: StudyView, name: str) -> str:
    return f"the {study.stage_of[name]} task '{name}' ({', '.join(study.kind(name).variables)})"


def _with_outlook(asked: Resources) -> Resources:
    """Add the memory of the outlook, which follows from the shape of the fit."""

    def sized(task: Ensemble, inputs: Iterable[str]) -> Resources | None:
        for file in (Path(store, "annual", ".zarray") for store in inputs):
            if file.is_file():
                models, labels, _, _, *space = json.loads(file.read_text(encoding="utf-8"))["shape"]
                scenarios = labels - 1
                # By default, each scenario may have a horizon of its own.
                rows = math.prod(space) * scenarios * (len(task.horizons) if task.horizons else scenarios)
                needed = rows * (BYTES_A_ROW + BYTES_A_ROW_AND_MODEL * models) // 10**6
                return replace(asked, base_mb=asked.base_mb + needed)
        return None

    return replace(asked, instead=sized)


STAGE = Stage(
    "ensemble",
    "one outlook from many climate models",
    Ensemble,
    fit=Step(
        "sunwind.stages.ensemble.steps:fit",
        ignores=("horizons", "baseline", "uncertainty"),
        resources=Resources(
            threaded=False,
            base_mb=700,
            mb_a_thread=250,
            minutes_a_gigabyte=1,
            least_threads=lambda task: min(math.ceil(len(task.of) / 4), MOST_THREADS),
        ),
    ),
    apply=Step(
        "sunwind.stages.ensemble.steps:apply",
        ignores=("uncertainty",),
        resources=_with_outlook(Resources(threaded=False)),
    ),
    summary=Step(
        "sunwind.stages.ensemble.summary:summary",
        resources=_with_outlook(Resources(threaded=False, minutes_a_gigabyte=0.2)),
    ),
    summary_files=("outlook.csv",),
    heeds=("radiation", "wind", "temperature", "energy", "solar", "portfolio"),
    is_fit=lambda dataset: "annual" in dataset and "model" in dataset.dims,
    libraries=("scipy.stats",),
)
