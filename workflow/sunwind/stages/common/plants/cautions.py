"""The warnings of the corrections that an energy rests on, worded to stand beside it."""

from collections.abc import Iterable, Mapping

import xarray as xr

from sunwind.store.provenance import cautions_of


def carried_cautions(
    series: Iterable[xr.DataArray], called: str, of_tasks: Mapping[str, list[str]] | None = None
) -> list[str]:
    """Each caution once: those of the tasks upstream, by a description of each, and any other that the series carry.

    `called` names such a series, as "a wind" does.
    """
    named = [(task, line) for task, lines in (of_tasks or {}).items() for line in lines]
    said = {line for _, line in named}
    named += [(called, line) for line in cautions_of(*series) if line not in said]
    return [
        f"This energy rests on {source}, which has a warning: {line}" for source, line in dict.fromkeys(named)
    ]
