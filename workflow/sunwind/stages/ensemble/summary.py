"""The metrics of an `ensemble` task, its table, and its section of the report."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.progress import log
from sunwind.numerics.exceedance import HORIZONS, level_name
from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.common.plants.section import SOURCES
from sunwind.stages.common.plants.table import write_csv
from sunwind.stages.ensemble.cautions import carried_cautions
from sunwind.stages.ensemble.cells import Plants
from sunwind.stages.ensemble.outlook import outlook_of
from sunwind.stages.ensemble.section import ensemble_section
from sunwind.stages.ensemble.spec import POWER
from sunwind.stages.ensemble.table import outlook_table, summarise
from sunwind.stages.ensemble.words import joined


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit()
    plants = _plants(job, fit) if fit.attrs["of"] == POWER else None
    outlook = outlook_of(fit, job.settings["horizons"], job.settings["baseline"], plants)
    carried = carried_cautions(fit, job.upstream_cautions())
    for warning in carried:
        log.warning(warning)
    write_csv(job.outputs["outlook.csv"], outlook_table(outlook))
    metrics = summarise(outlook) | {"warnings": [*carried, *outlook.warnings]}
    tasks = joined(f"'{given.name}'" for given in job.inputs["of"] if "." not in given.name)
    return metrics, ensemble_section(job.name, f"Ensemble of {tasks}", metrics, outlook)


def _plants(job: Job, fit: xr.Dataset) -> Plants:
    """What the tasks' own budgets know and their series do not show: stated errors, the reference, and ageing."""
    files = {Path(path).parent: Path(path) for path in job.upstream_metrics.values()}
    folders = [Path(given.path).parent for given in job.inputs["of"] if "." not in given.name]
    if not files.keys() >= set(folders):  # power that went through another stage, such as a regrid
        return Plants(fit["years_of_reference"].values, job.settings["uncertainty"])
    tasks = [json.loads(files[folder].read_text(encoding="utf-8")) for folder in folders]
    totals = [task["total"][PRESENT] for task in tasks]
    behind = np.array([total.get("reference_years") for total in totals], dtype=float)
    shares: dict[str, list[float]] = {}
    ageing: dict[int, list[float]] = {}
    for task, total in zip(tasks, totals, strict=True):
        if not (energy := total["p50_mwh"]):
            continue
        for source, sd in task["budget"][PRESENT]["1y"].items():
            if source not in SOURCES and sd:
                shares.setdefault(source, []).append(sd / energy)
        for years in HORIZONS:
            ageing.setdefault(years, []).append(total[level_name(50, years)] / energy)
    stated = {source: float(np.mean(found)) for source, found in shares.items()} | job.settings["uncertainty"]
    return Plants(behind, stated, {years: float(np.mean(found)) for years, found in ageing.items()})
