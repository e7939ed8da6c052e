"""Joins the sections into the report."""

import json
from pathlib import Path
from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.report.page import render
from sunwind.runtime.job import run
from sunwind.store.atomic import write_text


def main(job: Any) -> None:
    sections = [json.loads(Path(path).read_text(encoding="utf-8")) for path in job.input]
    write_text(job.output[0], render(job.params.name, job.params.description, sections))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
