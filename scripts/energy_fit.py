"""Places an energy task's turbines, and fits its shear and spread."""

from typing import Any

from sunwind.store.reading import open_series, open_store

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.core.errors import InputError
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.energy.stage import fit


def main(job: Any) -> None:
    options = {key: value for key, value in job.params.settings.items() if key != "wind"}
    for key in ("shear", "temperature"):
        if isinstance(options[key], str):
            options[key] = open_series(job.input[key])
    if isinstance(options["spread"], str):
        options["spread"] = open_store(job.input.spread)
    for key in ("turbine", "farms"):
        if files := job.input.get(key):
            if len(files) > 1:
                raise InputError(f"`{key}` matches {len(files)} files. Name one.")
            options[key] = str(files[0])
    save(job, fit(open_series(job.input.wind), **options), job.params.settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
