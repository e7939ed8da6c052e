"""The metrics of a `temperature` task, which docs/temperature.md describes, and its section of the report."""

from typing import Any

import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.core.progress import log
from sunwind.numerics.choices import described
from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.common.scoring import filled_from_sample, sample_of
from sunwind.stages.temperature.kernels.scores import SCORES
from sunwind.stages.temperature.section import temperature_section
from sunwind.stages.temperature.validation import cautions_from, has_scores, warnings_from
from sunwind.stages.temperature.warming import warming_of
from sunwind.store.averages import area_mean
from sunwind.store.changes import projected_changes
from sunwind.store.notes import warnings_of
from sunwind.store.provenance import cautions_of
from sunwind.store.reading import main_series


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit()
    validation = job.validation().load()
    train = fit.attrs["train"]
    history = (job.series("model"), main_series(job.result()))
    projections = {label: (main_series(job.future(label)), job.result(label)) for label in job.labels}
    changes = projected_changes(*history, projections, train, relative=False)
    warmings = {
        label: warming_of(history, (future, main_series(result)), train)
        for label, (future, result) in projections.items()
    }
    harm = cautions_from(validation)
    logged = warnings_of(fit, validation)
    warnings = list(dict.fromkeys([*harm, *logged, *warnings_from(validation), *changes.warnings]))
    for warning in warnings:
        if warning not in logged:
            log.warning(warning)
    filled = filled_from_sample(validation)
    metrics = {
        **described(fit.attrs),
        "units": fit.attrs["result_units"],
        "cross_validation": _cross_validation(filled),
        "sample": sample_of(validation),
        "change": {
            label: change | {"seasons": warmings[label].by_season()}
            for label, change in changes.means.items()
        },
        "warnings": warnings,
        "cautions": list(dict.fromkeys([*harm, *cautions_of(fit)])),
    }
    return metrics, temperature_section(job.name, job.about, metrics, filled, changes, warmings)


def _cross_validation(validation: xr.Dataset) -> dict[str, Any]:
    if not has_scores(validation):
        return {}
    places = places_of(validation)
    return {
        str(row): {
            "daily": {name: area_mean(validation[name].sel(correction=row).values, places) for name in SCORES}
        }
        for row in validation["correction"].values
    }
