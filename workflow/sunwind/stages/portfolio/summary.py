"""The metrics of a `portfolio` task, its tables, and its section of the report."""

import json
from pathlib import Path
from typing import Any

from sunwind.core.progress import log
from sunwind.report.section import Section
from sunwind.stages.common.job import Input, Job
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.common.plants.table import energy_table, listed, write_csv
from sunwind.stages.portfolio.assessment import assess
from sunwind.stages.portfolio.doubts import Doubts, from_metrics
from sunwind.stages.portfolio.droughts import Definitions, find_droughts
from sunwind.stages.portfolio.mix import mixes
from sunwind.stages.portfolio.period import Period
from sunwind.stages.portfolio.remarks import remarks
from sunwind.stages.portfolio.section import portfolio_section


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit().load()
    periods = {label: Period(job.result(label, all_members=True)) for label in (PRESENT, *job.labels)}
    doubts = {
        label: [
            _doubts(job, given) for given in job.inputs["plants" if label == PRESENT else f"apply.{label}"]
        ]
        for label in periods
    }
    result = assess(fit, periods, doubts)
    droughts = find_droughts(
        fit, periods, result, Definitions(*(job.settings[key] for key in Definitions._fields))
    )
    steadiness = {label: mixes(period, fit["solar"].values > 0) for label, period in periods.items()}
    cautions, others = remarks(fit, periods)
    warnings = list(dict.fromkeys([*cautions, *others, *result.found.warnings, *droughts.warnings]))
    for warning in warnings:
        log.warning(warning)
    write_csv(job.outputs["energy.csv"], energy_table(result.layout, result.found))
    write_csv(job.outputs["droughts.csv"], droughts.table)
    metrics = {
        "variable": "power",
        "capacity_mw": float(result.layout["capacity_mw"][-1]),
        "grid_limit_mw": job.settings["grid_limit_mw"],
        "same_weather": {label: period.result.attrs["same_weather"] for label, period in periods.items()},
        **listed(result.layout, result.found),
        "mix": {
            label: {span: mix.figures() for span, mix in own.items()} for label, own in steadiness.items()
        },
        "cautions": cautions,
        "warnings": warnings,
    }
    return metrics, portfolio_section(
        job.name, job.about, metrics, periods, result, droughts, steadiness[PRESENT]
    )


def _doubts(job: Job, plant: Input) -> Doubts:
    task, _, label = plant.name.partition(".")
    path = next(path for about, path in job.upstream_metrics.items() if about.endswith(f"'{task}'"))
    return from_metrics(json.loads(Path(path).read_text(encoding="utf-8")), label or PRESENT)
