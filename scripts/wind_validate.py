"""Cross-validates the methods of a wind task."""

from typing import Any

from sunwind.store.reading import open_series

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.stages.wind.validation import validate


def main(job: Any) -> None:
    settings = job.params.settings | {"compare": job.params.compare}
    series = {role: open_series(path) for role, path in job.input.items()}
    scores = validate(**settings | series, seed=job.params.seed)
    save(job, scores, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
