"""Turns the files of one dataset into a store."""

from pathlib import Path
from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.inputs.download.ingesting import ingest_download
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.runtime.job import run
from sunwind.runtime.saving import save
from sunwind.store.atomic import scratch_beside


def main(job: Any) -> None:
    spec = Dataset.model_validate(job.params.dataset)
    settings = spec.model_dump(mode="json", exclude={"path", "url", "sha256"}, exclude_none=True)
    with scratch_beside(job.output[0]) as scratch:
        if spec.is_remote:
            dataset, inputs = ingest_download(spec, Path(job.input.files[0]), scratch)
        else:
            paths = [Path(file) for file in job.input.files]
            dataset, inputs = ingest(spec, paths, scratch), {"files": [{"path": str(path)} for path in paths]}
        save(job, dataset, settings, inputs, job.params.kind)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
