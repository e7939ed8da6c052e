"""What can be wrong between the sections of a study: names, links, cycles, variables and files."""

import re
from collections.abc import Collection, Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from sunwind.core.advice import Problem
from sunwind.core.files import matches, why_missing
from sunwind.core.keys import Section, suggest
from sunwind.core.kind import HOUR
from sunwind.core.variables import VARIABLES
from sunwind.stages.contract import Need
from sunwind.stages.registry import STAGES
from sunwind.study.links import Variables
from sunwind.study.model import Study

GRID_ENDINGS = (".nc", ".nc4", ".zarr")
FILE_ENDINGS = (*GRID_ENDINGS, ".csv", ".tsv", ".txt", ".xlsx", ".gz", ".zip")


def find_problems(study: Study, generated: Collection[str]) -> list[Problem]:
    """`generated` lists files that a rule makes. Each check of the links needs the ones before it to pass."""
    links = list(_clashing_names(study)) or list(_unknown_datasets(study)) or list(_cycle(study))
    return [
        *(links or _wrong_kinds(study)),
        *_miscased_variables(study),
        *_unmet_services(study),
        *_bad_files(study, generated),
    ]


def _sections(study: Study) -> Iterator[tuple[str, str, Section]]:
    for part in ("datasets", *STAGES):
        yield from ((f"{part}.{name}", name, section) for name, section in getattr(study, part).items())


def _clashing_names(study: Study) -> Iterator[Problem]:
    if not study.datasets and not study.tasks:
        yield "datasets", "the study is empty. Add one, such as `observed: {variable: rsds, path: obs.nc}`."
    named = [(path, name) for path, name, _ in _sections(study)]
    for name, task in study.tasks.items():
        named += [
            (f"{study.stage_of[name]}.{name}.apply.{label}", f"{name}.{label}") for label in task.labels()
        ]
    taken: dict[str, str] = {}
    for path, name in named:
        # Some file systems cannot tell capitals apart.
        if (first := taken.setdefault(name.lower(), path)) != path:
            yield path, f"the name is taken by {first}. Names must differ, in more than capitals: rename one."


def _unknown_datasets(study: Study) -> Iterator[Problem]:
    for name, task in study.tasks.items():
        for need in task.needs():
            if need.dataset not in study.names:
                hint = _meant(study, name, need)
                yield (
                    f"{study.stage_of[name]}.{name}.{need.key}",
                    f"there is no dataset '{need.dataset}'. {hint}",
                )
            elif need.dataset in study.tasks and not study.tasks[need.dataset].makes_series:
                yield (
                    f"{study.stage_of[name]}.{name}.{need.key}",
                    f"the {study.stage_of[need.dataset]} task '{need.dataset}' makes no series that a task could "
                    "read. Name one of the tasks that it reads.",
                )


def _meant(study: Study, reader: str, need: Need) -> str:
    word, (task, _, label) = need.dataset, need.dataset.partition(".")
    if label and task in study.tasks:
        made = ", ".join(name for name in study.names if name.partition(".")[0] == task)
        return f"'{task}' makes {made}. What follows the dot is a label of its `apply`."
    is_file = "/" in word or Path(word).suffix.lower() in FILE_ENDINGS
    if need.key == "target" and (degrees := re.fullmatch(r"(\d*\.?\d+) ?(°|deg\w*)?", word)):
        return f"For a grid of that many degrees, write `target: {{resolution: {degrees[1]}}}`."
    if need.key == "target" and is_file and Path(word).suffix.lower() not in GRID_ENDINGS:
        return f"For a table of places, write `target: {{sites: {word}}}`."
    if is_file:
        return (
            "Tasks read datasets by name. Give the file as the `path` of one under `datasets`, and name that."
        )
    return suggest(word, (name for name in study.names if name.partition(".")[0] != reader), "datasets")


def _cycle(study: Study) -> Iterator[Problem]:
    reads = {
        name: {need.dataset.partition(".")[0]: need.key for need in task.needs()}
        for name, task in study.tasks.items()
    }
    try:
        TopologicalSorter(reads).prepare()
    except CycleError as error:
        ring = error.args[1][::-1]
        yield (
            f"{study.stage_of[ring[0]]}.{ring[0]}.{reads[ring[0]][ring[1]]}",
            f"tasks read each other in a cycle: {' -> '.join(ring)}. Point one of them at another dataset.",
        )


def _wrong_kinds(study: Study) -> Iterator[Problem]:
    for name, task in study.tasks.items():
        variables = study.variables(name)
        misfits = [(need, text) for need in variables.needs if (text := _misfit(variables, need))]
        faulty = {need.dataset for need, _ in misfits}
        # A task's labelled outputs would only repeat what is wrong with its main one.
        problems = [
            (need.key, text)
            for need, text in misfits
            if not (need.implied and need.dataset.partition(".")[0] in faulty)
        ]
        if task.variable and task.variable not in map(variables.taken, variables.needs):
            problems.append(
                ("variable", f"no dataset of this task holds '{task.variable}' in a role that can use it.")
            )
        problems += _given_twice(variables)
        problems += task.problems(study, variables.main)
        yield from ((f"{study.stage_of[name]}.{name}.{key}", text) for key, text in problems)


def _given_twice(variables: Variables) -> Iterator[Problem]:
    """A role that takes several variables must find each in one dataset only."""
    source: dict[tuple[str, str], str] = {}
    for need in variables.needs:
        for variable in variables.fitting(need) if need.role.several else ():
            if (first := source.setdefault((need.key, variable), need.dataset)) != need.dataset:
                yield need.key, f"both '{first}' and '{need.dataset}' hold {variable}. Leave it out of one."


def _misfit(variables: Variables, need: Need) -> str | None:
    """Why a dataset is not of the kind that its role takes."""
    kind = variables.kinds[need.dataset]
    fitting = variables.fitting(need)
    if not fitting:
        return (
            f"'{need.dataset}' holds {', '.join(kind.variables)}, but {' or '.join(variables.wanted(need))} is "
            "needed here. Name another dataset, or mend its `variable`."
        )
    if need.role.step == HOUR and kind.step != HOUR:
        return f"'{need.dataset}' holds daily means, but hours are needed here. Give it `step: hour`."
    if len(fitting) > 1 and not need.role.several:
        return (
            f"'{need.dataset}' holds {' and '.join(fitting)}, and any would fit. Say which with the task's "
            f"`variable`, as in `variable: {fitting[0]}`."
        )
    if kind.members and need.role.members == "refused":
        return f"'{need.dataset}' has members, but one series is needed here. Choose one with its `select`."
    if kind.several_heights and "sfcWind" in fitting and not need.role.several_heights:
        return f"'{need.dataset}' has several heights, but one is needed here. Choose one with its `height`."
    return None


def _miscased_variables(study: Study) -> Iterator[Problem]:
    known = {variable.lower(): variable for variable in VARIABLES}
    for name, dataset in study.datasets.items():
        for variable in dataset.kind().variables:
            if (meant := known.get(variable.lower(), variable)) != variable:
                yield f"datasets.{name}.variable", f"capitals count in '{variable}'. Did you mean '{meant}'?"


def _unmet_services(study: Study) -> Iterator[Problem]:
    for name in study.datasets:
        yield from ((f"datasets.{name}.{key}", text) for key, text in study.dataset(name).service_problems())


def _bad_files(study: Study, generated: Collection[str]) -> Iterator[Problem]:
    if study.mirror is not None and not Path(study.mirror).expanduser().is_dir():
        yield "mirror", f"there is no folder '{study.mirror}'. Relative paths start at {Path.cwd()}."
    own = [Path("results", study.name, part).resolve() for part in ("datasets", "downloads", *STAGES)]
    for path, _, section in _sections(study):
        for key, pattern in section.files():
            if pattern in generated:
                continue
            found = [Path(file).resolve() for file in matches(pattern)]
            if not found:
                yield f"{path}.{key}", why_missing(pattern)
            elif any(file.is_relative_to(folder) for file in found for folder in own):
                yield (
                    f"{path}.{key}",
                    f"'{pattern}' lies among this study's own results, which a run may replace. "
                    "Move it, or give the study another `name`.",
                )
