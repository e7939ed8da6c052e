"""Joins the sections into the report."""

import json
from pathlib import Path
from typing import Any

import sunwind.warm_start  # noqa: F401
from sunwind.atomic import write_text
from sunwind.job import run
from sunwind.report.page import render


def main(job: Any) -> None:
    sections = [json.loads(Path(path).read_text(encoding="utf-8")) for path in job.input]
    write_text(job.output[0], render(job.params.name, job.params.description, sections))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
