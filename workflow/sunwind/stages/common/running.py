"""Calls the function of a step, and does what every stage needs done around it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

import xarray as xr

from sunwind.core.progress import log
from sunwind.report.section import Section
from sunwind.stages.common.job import DRIVING, Input, Job
from sunwind.stages.common.members import first_member_warning, members_of, over_members, shared_members
from sunwind.stages.common.preparing import with_utc_offset
from sunwind.store.notes import warn
from sunwind.store.reading import attributes_of

# A step's plan, as `runtime.plans` writes it: the fields of its `Job` under "job", its "function", and so on.
Plan = Mapping[str, Any]


def job_of(plan: Plan) -> Job:
    fields = plan["job"]
    inputs = {role: [Input(**given) for given in named] for role, named in fields["inputs"].items()}
    return Job(**{**fields, "inputs": inputs})


def function_named(address: str) -> Callable[..., Any]:
    """The function at "module:name"."""
    module, _, name = address.partition(":")
    return getattr(import_module(module), name)


def cannot_split(plan: Plan) -> bool:
    """Whether the job is a part of a step that cannot be split on this data. The first part then does it all."""
    return "splits" in plan and not function_named(plan["splits"])(job_of(plan))


def _is_idle(plan: Plan) -> bool:
    return plan.get("part", 1) > 1 and cannot_split(plan)


def fitted(plan: Plan) -> xr.Dataset:
    if _is_idle(plan):
        return xr.Dataset()
    job = job_of(plan)
    state = function_named(plan["function"])(job)
    for given in (given for named in job.inputs.values() for given in named):
        if given.variable and given.members == "mapped" and len(members := members_of(given.open())) > 1:
            warn(state, first_member_warning(f"'{given.name}'", members))
    return with_utc_offset(state, _utc_offset(plan))


def validated(plan: Plan) -> xr.Dataset:
    return function_named(plan["function"])(job_of(plan))


def applied(plan: Plan) -> xr.Dataset:
    if _is_idle(plan):
        return xr.Dataset()
    job = job_of(plan)
    function = function_named(plan["function"])
    members = shared_members(given.open() for given in job.inputs.get(DRIVING, ()))
    result = over_members(lambda member: function(replace(job, member=member)), members)
    return with_utc_offset(result, _utc_offset(plan))


def settings_used(plan: Plan) -> dict[str, Any]:
    """The settings of an output, with what the fit settled on where a key left the choice to it."""
    job = job_of(plan)
    settled = attributes_of(job.fit_path) if job.fit_path else {}
    return job.settings | {
        key: settled[key] for key in ("method", "train") if key in job.settings.keys() & settled
    }


def summarised(plan: Plan) -> tuple[dict[str, Any], Section]:
    """The content of metrics.json and the report's section, both with the study's own warnings about the task."""
    metrics, section = function_named(plan["function"])(job_of(plan))
    for message in plan["warnings"]:
        log.warning(message)
    section.warnings = [*section.warnings, *plan["warnings"]]
    return metrics | {"warnings": [*metrics.get("warnings", ()), *plan["warnings"]]}, section


def _utc_offset(plan: Plan) -> float | None:
    """A result has the days of the store that its plan names."""
    return attributes_of(plan["days_of"]).get("utc_offset") if plan["days_of"] else None
