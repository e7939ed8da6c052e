"""The warnings of the corrections that an outlook rests on, worded to stand beside it."""

from collections.abc import Mapping

import xarray as xr

from sunwind.stages.ensemble.words import joined
from sunwind.store.provenance import cautions_of


def carried_cautions(fit: xr.Dataset, of_tasks: Mapping[str, list[str]] | None = None) -> list[str]:
    """Each caution once, with the tasks that have it. `of_tasks` is by a description of each."""
    sources: dict[str, list[str]] = {line: [] for line in cautions_of(fit)}
    for task, lines in (of_tasks or {}).items():
        for line in lines:
            sources.setdefault(line, []).append(task)
    return [
        f"This outlook rests on {joined(tasks) or 'a run'}, with a warning: {line}"
        for line, tasks in sources.items()
    ]
