"""Synthesis from monthly means alone (Gafurov, Usaola and Prodanovic 2015)."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.report.section import Section, number
from sunwind.stages.common.job import DRIVING, Job
from sunwind.stages.synthesis.clearness import applying, fitting
from sunwind.stages.synthesis.clearness.means import read_means


def fit(job: Job) -> xr.Dataset:
    settings = job.settings
    means: xr.DataArray | None
    if "monthly_means" in job.files:
        means = read_means(job.file("monthly_means"), settings["units"])
    else:
        means = job.series_if_any("monthly_means")
    files = [path for key, paths in job.files.items() if key.startswith("library") for path in paths]
    library = files or settings["library"]
    reference = job.series_if_any("reference")
    return fitting.fit(
        means, reference, settings["spread"], settings["formulas"], library, settings["train"], job.seed
    )


def apply(job: Job) -> xr.Dataset:
    settings = job.settings
    return applying.apply(job.fit(), settings["period"], settings["members"], job.seed, job.name)


def summarise(
    section: Section,
    job: Job,
    state: xr.Dataset,
    results: Mapping[str, xr.Dataset],
) -> dict[str, Any]:
    """Fill the report's section, and return the metrics of the fleet, the correlations and any characterisation."""
    from sunwind.stages.synthesis.clearness.section import add_characterisation, add_validation
    from sunwind.stages.synthesis.clearness.validation import validate
    from sunwind.stages.synthesis.section import add_fleet, error_table, excerpt

    result = results[DRIVING]["rsds"]
    observed = None
    if "reference" in job.inputs:
        observed = job.series("reference")
        observed = observed.isel(time=days_of(observed["time"]).within(state.attrs["train"]))
    metrics = add_fleet(section, *excerpt(result, observed))
    if "errors" in metrics:
        error_table(
            section, "Against the records, averaged over months and sites", {"synthetic": metrics["errors"]}
        )
        error = number(metrics["errors"]["sd_error"], 0)
        mend = "" if job.settings["library"] == ["fitted"] else " `library: fitted` learns it from them."
        section.findings.append(f"The daily standard deviation is {error} % off the records'.{mend}")
    metrics |= add_validation(section, state, validate(state, result, observed))
    if "goodness" in state:
        metrics["characterisation"] = add_characterisation(section, state)
    return metrics
