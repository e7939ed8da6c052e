"""The metrics of a `solar` task, and its section of the report."""

from typing import Any

from sunwind.core.geometry.places import places_of
from sunwind.core.progress import log
from sunwind.report.section import Section
from sunwind.stages.common.job import Job
from sunwind.stages.common.plants.cautions import carried_cautions
from sunwind.stages.common.plants.table import by_period, energy_table, listed, write_csv
from sunwind.stages.solar.assessment import assess
from sunwind.stages.solar.section import solar_section
from sunwind.store.notes import warnings_of


def summary(job: Job) -> tuple[dict[str, Any], Section]:
    fit = job.fit().load()
    settings = {key: job.settings[key] for key in ("losses", "tariff", "degradation")}
    periods = by_period(
        job.variables("weather"), {label: job.variables(f"apply.{label}") for label in job.labels}
    )
    result = assess(fit, periods, **settings, uncertainty=job.settings["uncertainty"])
    series = (array for weather in periods.values() for array in weather.values())
    carried = carried_cautions(series, "weather", job.upstream_cautions())
    for warning in (*carried, *result.found.warnings):
        log.warning(warning)
    write_csv(job.outputs["energy.csv"], energy_table(result.layout, result.found))
    metrics = {
        "variable": "power",
        **settings,
        "capacity_mw": float(result.layout["capacity_mw"][-1]),
        "places_counted": int(result.found.counted.sum()),
        "monthly_capacity_factor": {label: values.tolist() for label, values in result.months.items()},
        **listed(result.layout, result.found),
        "warnings": list(dict.fromkeys([*carried, *warnings_of(fit), *result.found.warnings])),
    }
    return metrics, solar_section(job.name, job.about, metrics, places_of(fit), result)
