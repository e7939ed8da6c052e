"""Cross-validates the methods of a radiation task."""

from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.job import run
from sunwind.radiation.validation import lazy_scores
from sunwind.saving import save
from sunwind.stores import open_series


def main(job: Any) -> None:
    settings = job.params.settings | {"compare": job.params.compare}
    series = {role: open_series(path) for role, path in job.input.items()}
    scores = lazy_scores(
        **series, method=settings["method"], compare=settings["compare"], train=settings["train"]
    )
    save(job, scores, settings)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
