"""A clearness task, from its settings and the paths of its inputs."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.report.section import Section, number
from sunwind.stages.synthesis.clearness import stage
from sunwind.stages.synthesis.clearness.library import read_library
from sunwind.stages.synthesis.clearness.means import read_means
from sunwind.store.reading import open_series


def fit(settings: Mapping[str, Any], inputs: Mapping[str, Any], seed: int) -> xr.Dataset:
    means, reference = None, open_series(inputs["reference"]) if "reference" in inputs else None
    if isinstance(source := inputs.get("monthly_means"), list):  # the user's files come in lists
        means = read_means(source[0], settings["units"])
    elif source is not None:
        means = open_series(source)
    files = [path for key, paths in inputs.items() if key.startswith("library") for path in paths]
    library = read_library(files) if files else settings["library"][0]
    return stage.fit(
        means, reference, settings["spread"], settings["formulas"], library, settings["train"], seed
    )


def apply(
    state: xr.Dataset, settings: Mapping[str, Any], inputs: Mapping[str, Any], seed: int, task: str
) -> xr.Dataset:
    return stage.apply(state, settings["period"], settings["members"], seed, task)


def summarise(
    section: Section,
    settings: Mapping[str, Any],
    inputs: Mapping[str, Any],
    seed: int,
    state: xr.Dataset,
    results: Mapping[str, xr.Dataset],
) -> dict[str, Any]:
    """Fills the section and returns the metrics."""
    from sunwind.stages.synthesis.clearness.section import add_characterisation, add_validation
    from sunwind.stages.synthesis.fleet import add_fleet, error_table, excerpt

    result, observed = results["data"]["rsds"], None
    if "reference" in inputs:
        observed = open_series(inputs["reference"])
        observed = observed.isel(time=days_of(observed["time"]).within(state.attrs["train"]))
    metrics = add_fleet(section, *excerpt(result, observed))
    if "errors" in metrics:
        error_table(
            section, "Against the records, averaged over months and sites", {"synthetic": metrics["errors"]}
        )
        error = number(metrics["errors"]["sd_error"], 0)
        mend = "" if settings["library"] == ["fitted"] else " `library: fitted` learns it from them."
        section.findings.append(f"The daily standard deviation is {error} % off the records'.{mend}")
    metrics |= add_validation(section, state, stage.validate(state, result, observed))
    if "goodness" in state:
        metrics["characterisation"] = add_characterisation(section, state)
    return metrics
