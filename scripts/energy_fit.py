"""Places an energy task's turbines, and fits its shear and spread."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.energy.stage import fit
from sunwind.errors import InputError
from sunwind.job import run
from sunwind.saving import save
from sunwind.stores import open_series, open_store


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
