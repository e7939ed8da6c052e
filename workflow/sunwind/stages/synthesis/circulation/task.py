"""A circulation task, from its settings and the paths of its inputs. Each generator has these three steps."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import places_of
from sunwind.report.section import Section
from sunwind.stages.synthesis.circulation import stage
from sunwind.stages.synthesis.circulation.fields import read_catalogue
from sunwind.store.averages import area_mean, time_mean
from sunwind.store.notes import warnings_of
from sunwind.store.reading import open_series


def _arguments(settings: Mapping[str, Any], inputs: Mapping[str, Any], seed: int) -> dict[str, Any]:
    if settings["catalogue"]:
        circulation = read_catalogue(inputs["catalogue"][0], settings["catalogue_column"])
    else:
        circulation = open_series(inputs["circulation"])
    options = {key: settings[key] for key in ("types", "harmonics", "estimator", "train")}
    return {
        "reference": open_series(inputs["reference"]),
        "circulation": circulation,
        "seed": seed,
        **options,
    }


def fit(settings: Mapping[str, Any], inputs: Mapping[str, Any], seed: int) -> xr.Dataset:
    return stage.fit(**_arguments(settings, inputs, seed))


def apply(
    state: xr.Dataset, settings: Mapping[str, Any], inputs: Mapping[str, Any], seed: int, task: str
) -> xr.Dataset:
    fields, baseline = (open_series(inputs[role]) if role in inputs else None for role in ("fields", "model"))
    return stage.apply(
        state, fields, baseline, settings["period"], settings["sequence"], settings["members"], seed, task
    )


def summarise(
    section: Section,
    settings: Mapping[str, Any],
    inputs: Mapping[str, Any],
    seed: int,
    state: xr.Dataset,
    results: Mapping[str, xr.Dataset],
) -> dict[str, Any]:
    """Fills the section and returns the metrics. `results` holds `data` and each label."""
    from sunwind.stages.synthesis.circulation.section import add_circulation
    from sunwind.stages.synthesis.fleet import add_fleet, excerpt

    arguments = _arguments(settings, inputs, seed)
    observed, validation = arguments["reference"], stage.validate(**arguments)
    observed = observed.isel(time=days_of(observed["time"]).within(state.attrs["train"]))
    metrics = add_fleet(section, *excerpt(results["data"]["rsds"], observed))
    add_circulation(section, metrics, state, validation, {k: v for k, v in results.items() if k != "data"})
    places = places_of(state)
    means = {
        label: area_mean(time_mean(store["rsds"].chunk(member=1).mean("member"), places).mean, places)
        for label, store in results.items()
    }
    section.warnings += warnings_of(validation)
    return metrics | {"train": state.attrs["train"], "mean": means}
