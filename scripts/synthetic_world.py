"""Writes the demo's synthetic input files."""

from pathlib import Path
from typing import Any

import sunwind.runtime.warm_start  # noqa: F401
from sunwind.core.progress import log
from sunwind.runtime.job import run
from sunwind.store.atomic import replacing
from sunwind.synthetic.world import world


def main(job: Any) -> None:
    log.info("the demo runs on synthetic data")
    targets = {Path(path).stem: path for path in job.output}
    for name, data in world():
        with replacing(targets[name]) as partial:
            data.to_dataset().assign_attrs(source="Synthetic data, made by sunwind.").to_netcdf(partial)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
