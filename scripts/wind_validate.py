"""Cross-validates the methods of a wind task."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.saving import save
from sunwind.stores import open_series
from sunwind.wind.validation import validate


def main(job: Any) -> None:
    settings = job.params.settings | {"compare": job.params.compare}
    series = {role: open_series(path) for role, path in job.input.items()}
    scores = validate(**settings | series, seed=job.params.seed)
    save(job, scores, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
