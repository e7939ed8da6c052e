"""The metrics of an `hourly` task, and its section of the report."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.report.section import Section
from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.hourly.section import QUANTITIES, hourly_section
from sunwind.stages.hourly.validation import ANALOGUES, MEASURED
from sunwind.store.notes import warnings_of

FAIR_RAMPS = 0.25  # the relative error of ramps beyond which the user is warned
CROWDED = 2  # places for each place of the reference
UNCALIBRATED = (
    "There is no hourly reference, so the hours come from the built-in model, which is not calibrated for these "
    "places. Their daily means are right; their ramps and daily cycles are typical of land in middle latitudes."
)


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit()
    validation = job.validation().load()
    outputs = {label: job.result(label) for label in job.result_paths}
    from_analogues = outputs[DRIVING].attrs["analogues_for"].split()
    scores = _scores(validation)
    warnings = [*warnings_of(fit, outputs[DRIVING])]
    warnings += [
        f"{label}: {message}"
        for label in job.labels
        for message in warnings_of(outputs[label])
        if message not in warnings
    ]
    if from_analogues:
        warnings += _doubts(scores.get(ANALOGUES, {}), places_of(fit).size, places_of(outputs[DRIVING]).size)
    else:
        warnings.append(UNCALIBRATED)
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


def _doubts(scores: dict[str, dict[str, float]], stations: int, places: int) -> list[str]:
    doubts = [
        f"On held-out days, the ramps of {QUANTITIES[name].scored} are {own['site_ramps']:.2f} times the measured "
        "ones. A longer reference has more days to choose from."
        for name, own in scores.items()
        if np.abs(own["site_ramps"] - 1) > FAIR_RAMPS
    ]
    if not scores:
        doubts.append("The reference is too short to hold days out, so the hours are not scored.")
    if places > CROWDED * stations:
        doubts.append(
            f"{places:,} places take their hours from {stations:,} of the reference. Those that share one rise and "
            "fall together, so the ramps of their sum are too large. A denser reference mends that."
        )
    return doubts
