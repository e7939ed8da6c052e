"""Follows plants back through a study to the weather that drives them, before any value is read."""

import re
from itertools import combinations
from typing import NamedTuple

from sunwind.stages.contract import MAIN, StudyView

RESOURCES = {"solar": "rsds", "energy": "sfcWind"}
CORRECTIONS = ("radiation", "wind")
RUN = re.compile(r"(gcm|rcm|model|rcp|ssp|scenario|experiment|member|run)s?", re.IGNORECASE)


class Origin(NamedTuple):
    """Where the sequence of a plant's days comes from."""

    name: str  # a dataset, or the output of a synthesis
    synthetic: bool
    corrected: bool  # whether it is the `model` of a correction on the way


def unlike_weather(study: StudyView, plants: list[str]) -> str | None:
    """Why two of the plants cannot have the same weather, if the study shows that."""
    found = {}
    for plant in plants:
        resource = RESOURCES[study.stage_of[plant.partition(".")[0]]]
        found[plant] = _origins(study, plant, resource)
    for one, other in combinations(plants, 2):
        if study.kind(one).members != study.kind(other).members:
            return f"only one of '{one}' and '{other}' has members, so their weather is not the same."
        whys = [_why(study, first, second, (one, other)) for first in found[one] for second in found[other]]
        if whys and all(whys):
            names = found[one][0].name, found[other][0].name
            return f"'{one}' has the weather of '{names[0]}' and '{other}' that of '{names[1]}', {whys[0]}."
    return None


def _origins(study: StudyView, name: str, variable: str, corrected: bool = False) -> list[Origin]:
    """A reference lends a series its climate but not its days, so only the driving datasets are followed."""
    task, _, label = name.partition(".")
    stage = study.stage_of.get(task)
    if stage in (None, "synthesis"):
        return [Origin(name, stage is not None, corrected)]
    driving = study.tasks[task].driving(label or MAIN)
    holding = [source for source in driving if variable in study.kind(source).variables]
    corrected = corrected or stage in CORRECTIONS
    return [
        origin for source in holding or driving for origin in _origins(study, source, variable, corrected)
    ]


def _why(study: StudyView, one: Origin, other: Origin, plants: tuple[str, str]) -> str | None:
    """Two datasets may be parts of one run, or two records of the real weather. Only what rules that out counts."""
    if one.name == other.name:
        return None
    if one.synthetic or other.synthetic:
        return "and a synthesis has weather of its own"
    first = study.kind(one.name)
    second = study.kind(other.name)
    for key, value in first.each.items():
        if RUN.fullmatch(key) and second.each.get(key, value) != value:
            return f"which differ in `{key}`"
    sun_and_wind = len({study.stage_of[plant.partition(".")[0]] for plant in plants}) > 1
    each_has_both = set(RESOURCES.values()) <= set(first.variables) & set(second.variables)
    if one.corrected and other.corrected and sun_and_wind and each_has_both:
        return "which are two runs of a model, each with its own sun and wind"
    return None
