"""Fetches the files of one remote dataset."""

from pathlib import Path
from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.inputs.download.dataset import download
from sunwind.inputs.keys.dataset import Dataset
from sunwind.runtime.job import run


def main(job: Any) -> None:
    # Neither is a parameter: an address may hold a secret, and another mirror should rerun nothing.
    entry = {str(name): entry for name, entry in job.config["datasets"].items()}[job.wildcards.dataset]
    mirror = job.config.get("mirror")
    folder = None if mirror is None else Path(str(mirror)).expanduser()
    entry = {**entry, "region": entry.get("region") or job.config.get("region")}
    download(Dataset.model_validate(entry), Path(job.output[0]), folder)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
