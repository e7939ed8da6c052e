"""Turns the files of one dataset into a store."""

from pathlib import Path
from typing import Any

from sunwind.atomic import scratch_beside
from sunwind.download.manifest import read_manifest
from sunwind.ingest.pipeline import ingest
from sunwind.job import run
from sunwind.stores import write_store
from sunwind.study.dataset import Dataset


def main(job: Any) -> None:
    spec = Dataset.model_validate(job.params.dataset)
    if spec.is_remote:
        fetched = read_manifest(Path(job.input.files[0]))
        paths = [file.path for file in fetched]
        origin = [{"url": file.url, "sha256": file.sha256} for file in fetched]
    else:
        paths = [Path(file) for file in job.input.files]
        origin = [{"path": str(path)} for path in paths]
    settings = spec.model_dump(mode="json", exclude={"path", "url", "sha256"}, exclude_none=True)
    with scratch_beside(job.output[0]) as scratch:
        dataset = ingest(spec, paths, scratch)
        write_store(dataset, job.output[0], settings=settings, seed=job.params.seed, inputs={"files": origin})


if __name__ == "__main__":
    run(main, globals()["snakemake"])
