"""How a task's script writes its store."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sunwind.store.parts import Part
from sunwind.store.reading import attributes_of
from sunwind.store.writing import origins, write_store


def save(
    job: Any, dataset: xr.Dataset, settings: Mapping[str, Any], inputs: Mapping[str, Any] | None = None
) -> None:
    """Write the job's output, with the settings that shaped it, the seed, and where each input came from."""
    data = job.input.get("data")
    if isinstance(data, str) and "utc_offset" in (inherited := attributes_of(data)):
        dataset = dataset.assign_attrs(utc_offset=inherited["utc_offset"])  # its days are those of its input
    number = job.wildcards.get("part")
    part = Part(int(number), int(job.wildcards.parts)) if number else None
    write_store(
        dataset,
        job.output[0],
        title=job.params.subject,
        settings=settings,
        seed=job.params.seed,
        inputs=origins(job.input.items()) if inputs is None else inputs,
        part=part,
    )
