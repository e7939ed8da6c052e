"""The warnings of the corrections that an energy rests on, worded to stand beside it."""

from collections.abc import Iterable, Mapping

from sunwind.stages.common.plants.cautions import carried_cautions
from sunwind.stages.energy.prediction import Wind, speed_of


def cautions(winds: Iterable[Wind], of_tasks: Mapping[str, list[str]] | None = None) -> list[str]:
    """Each caution once: those of the tasks upstream, by a description of each, and any other that the winds carry."""
    return carried_cautions(map(speed_of, winds), "a wind", of_tasks)
