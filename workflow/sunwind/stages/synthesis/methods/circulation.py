"""Synthesis that is conditional on circulation types (Matyasovszky and Bogardi 1996)."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import places_of
from sunwind.report.section import Section
from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.synthesis.circulation import applying, fitting
from sunwind.stages.synthesis.circulation.fields import read_catalogue
from sunwind.stages.synthesis.circulation.validation import validate
from sunwind.store.averages import area_mean, time_mean
from sunwind.store.notes import warnings_of


def _arguments(job: Job) -> dict[str, Any]:
    settings = job.settings
    if settings["catalogue"]:
        circulation = read_catalogue(job.file("catalogue"), settings["catalogue_column"])
    else:
        circulation = job.series("circulation")
    options = {key: settings[key] for key in ("types", "harmonics", "estimator", "train")}
    return {
        "reference": job.series("reference"),
        "circulation": circulation,
        "seed": job.seed,
        **options,
    }


def fit(job: Job) -> xr.Dataset:
    return fitting.fit(**_arguments(job))


def apply(job: Job) -> xr.Dataset:
    settings = job.settings
    fields = job.series_if_any(DRIVING)
    baseline = None if fields is None else job.series_if_any("model")
    return applying.apply(
        job.fit(),
        fields,
        baseline,
        settings["period"],
        settings["sequence"],
        settings["members"],
        job.seed,
        job.name,
    )


def summarise(
    section: Section,
    job: Job,
    state: xr.Dataset,
    results: Mapping[str, xr.Dataset],
) -> dict[str, Any]:
    """Fill the report's section, and return the metrics of the fleet, the types and the split-sample test."""
    from sunwind.stages.synthesis.circulation.section import add_circulation
    from sunwind.stages.synthesis.section import add_fleet, excerpt

    arguments = _arguments(job)
    validation = validate(**arguments)
    observed = arguments["reference"]
    observed = observed.isel(time=days_of(observed["time"]).within(state.attrs["train"]))
    metrics = add_fleet(section, *excerpt(results[DRIVING]["rsds"], observed))
    add_circulation(section, metrics, state, validation, {k: v for k, v in results.items() if k != DRIVING})
    places = places_of(state)
    means = {
        label: area_mean(time_mean(store["rsds"].chunk(member=1).mean("member"), places).mean, places)
        for label, store in results.items()
    }
    section.warnings += warnings_of(validation)
    return metrics | {"train": state.attrs["train"], "mean": means}
