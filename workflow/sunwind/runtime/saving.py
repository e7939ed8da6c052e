"""How a task's script writes its store."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sunwind.stages.common.running import cannot_split
from sunwind.store.parts import Part
from sunwind.store.writing import origins, write_store


def save(
    job: Any,
    dataset: xr.Dataset,
    settings: Mapping[str, Any],
    inputs: Mapping[str, Any],
    kind: Mapping[str, Any] | None = None,
    whole: bool = False,
) -> None:
    """Write the job's output, with the settings that shaped it, the seed, and where each input came from."""
    number = None if whole else job.wildcards.get("part")
    write_store(
        dataset,
        job.output[0],
        title=job.params.subject,
        settings=settings,
        seed=job.params.seed,
        inputs=inputs,
        kind=kind,
        part=Part(int(number), int(job.wildcards.parts)) if number else None,
    )


def save_step(job: Any, dataset: xr.Dataset, settings: Mapping[str, Any] | None = None) -> None:
    """Write the store of a stage's step. By default its settings are those that the step was given."""
    plan = job.params.plan
    fields = plan["job"]
    paths = {
        role: list(dict.fromkeys(given["path"] for given in named))
        for role, named in fields["inputs"].items()
    }
    read = {role: found[0] if len(found) == 1 else found for role, found in paths.items()} | fields["files"]
    if fields["fit_path"]:
        read["fit"] = fields["fit_path"]
    save(
        job, dataset, settings or fields["settings"], origins(read.items()), plan["kind"], cannot_split(plan)
    )
