"""Cross-validates the methods of a radiation task."""

from typing import Any

from sunwind.job import run
from sunwind.radiation.validation import validate
from sunwind.stores import open_series, origins, write_store


def main(job: Any) -> None:
    settings = job.params.settings | {"compare": job.params.compare}
    series = {role: open_series(path) for role, path in job.input.items()}
    scores = validate(
        **series, method=settings["method"], compare=settings["compare"], train=settings["train"]
    )
    write_store(
        scores, job.output[0], settings=settings, seed=job.params.seed, inputs=origins(job.input.items())
    )


if __name__ == "__main__":
    run(main, globals()["snakemake"])
