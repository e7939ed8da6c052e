"""Synthesis that is conditional on circulation types (Climate Research 7, 11-20, 1996)."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.report.section import Section
from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.synthesis.circulation import applying, fitting
from sunwind.stages.synthesis.circulation.fields import read_catalogue
from sunwind.stages.synthesis.circulation.kernels import comparison
from sunwind.stages.synthesis.circulation.training import read_training
from sunwind.stages.synthesis.circulation.validation import split_sample
from sunwind.stages.synthesis.records import key_of
from sunwind.store.averages import area_mean, time_mean
from sunwind.store.notes import warnings_of


def _arguments(job: Job) -> dict[str, Any]:
    settings = job.settings
    if settings["catalogue"]:
        circulation = read_catalogue(job.file("catalogue"), settings["catalogue_column"])
    else:
        circulation = job.series("circulation")
    options = {key: settings[key] for key in ("types", "harmonics", "estimator", "train", "annual_spread")}
    return {
        "reference": job.variables("reference"),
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
    from sunwind.stages.synthesis.circulation import weather_section
    from sunwind.stages.synthesis.circulation.section import add_circulation
    from sunwind.stages.synthesis.section import add_fleet, excerpt

    given = _arguments(job)
    training = read_training(*(given[key] for key in ("reference", "circulation", "types", "train", "seed")))
    validation = split_sample(
        training, *(given[key] for key in ("harmonics", "estimator", "seed", "annual_spread"))
    )
    result = results[DRIVING]
    series, layout = weather_section.compared(result, state, training)
    metrics: dict[str, Any] = {"variables": training.layout.names}
    if training.layout.names != ["rsds"]:
        metrics |= weather_section.add_weather(section, state, series, layout)
        metrics["errors"] = comparison.errors(series["synthetic"], series["observed"], layout)
    metrics["annual_sd"] = weather_section.add_annual_spread(section, state, series, layout)
    if "rsds" in result:
        metrics = add_fleet(section, *excerpt(result["rsds"], training.arrays["rsds"])) | metrics
    add_circulation(section, metrics, state, validation, {k: v for k, v in results.items() if k != DRIVING})
    places = places_of(state)
    for name in training.layout.names:
        metrics[key_of(name, "mean")] = {
            label: area_mean(time_mean(store[name].chunk(member=1).mean("member"), places).mean, places)
            for label, store in results.items()
        }
    section.warnings += warnings_of(validation)
    return metrics | {"train": state.attrs["train"]}
