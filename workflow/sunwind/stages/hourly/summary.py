"""The metrics of an `hourly` task, and its section of the report."""

from typing import Any

import xarray as xr

from sunwind.report.section import Section
from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.hourly.section import hourly_section
from sunwind.stages.hourly.validation import MEASURED
from sunwind.store.notes import warnings_of


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit()
    validation = job.validation().load()
    outputs = {label: job.result(label) for label in job.result_paths}
    from_analogues = outputs[DRIVING].attrs["analogues_for"].split()
    scores = _scores(validation)
    warnings = warnings_of(fit, outputs[DRIVING], validation)
    warnings += [
        f"{label}: {message}"
        for label in job.labels
        for message in warnings_of(outputs[label])
        if message not in warnings
    ]
    metrics = {
        "methods": {
            name: "analogues" if name in from_analogues else "built-in" for name in job.variables("daily")
        },
        "train": fit.attrs.get("train"),
        "held_out": validation.attrs["held_out"] or None,
        "scores": scores,
        "warnings": warnings,
    }
    return metrics, hourly_section(job.name, job.about, metrics, validation)


def _scores(validation: xr.Dataset) -> dict[str, dict[str, dict[str, float]]]:
    """By method, variable and score."""
    if "scores" not in validation:
        return {}
    table = validation["scores"].drop_sel(series=MEASURED)
    return {
        str(row["series"].item()): {
            str(cell["quantity"].item()): dict(
                zip(map(str, table["score"].values), cell.values.tolist(), strict=True)
            )
            for cell in row
        }
        for row in table
    }
