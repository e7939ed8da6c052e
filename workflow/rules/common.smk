# Loads the study, and gives the rules what they share.

import os
import sys
import time
from pathlib import Path

STARTED = time.time() - 1
CHECKOUT = Path(str(workflow.current_basedir)).parents[1]

# A checkout runs its own library, in this process and in the jobs, whichever one is installed.
if (CHECKOUT / "workflow/sunwind").is_dir():
    for name in [name for name in sys.modules if name.partition(".")[0] == "sunwind"]:
        del sys.modules[name]  # the profile may have imported the installed one
    sys.path.insert(0, str(CHECKOUT / "workflow"))
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")])))

from sunwind.core.errors import InputError
from sunwind.core.keys import NAME_PATTERN
from sunwind.installation import DEMO_STUDY, ENVIRONMENT
from sunwind.runtime import warm_server
from sunwind.runtime.job import hold_errors, recent_errors
from sunwind.runtime.plans import gathered_stages, step_modules, step_rules
from sunwind.runtime.reruns import code_signature, files_signature
from sunwind.runtime.sizing import Sizing, is_small
from sunwind.stages import contract
from sunwind.stages.registry import STAGES
from sunwind.store.atomic import discard
from sunwind.study.layout import VALIDATION, Results
from sunwind.study.loading import demo_files, load_study

try:
    study = load_study(config, workflow.overwrite_configfiles, DEMO_STUDY)
except InputError as error:
    logger.error(str(error))
    sys.exit(1)

results = Results(study)
SMALL = is_small(results)
if study.each:
    config.update(study.config)  # the download job reads its address from here


wildcard_constraints:
    dataset=NAME_PATTERN,
    task=NAME_PATTERN,
    part=r"\d+",
    parts=r"\d+",
    label=f"(?!fit\\.){NAME_PATTERN}",


def code(script, within=""):
    return lambda wildcards: code_signature(script, within=within)


def subject(wildcards):
    return study.describe(wildcards.get("task") or wildcards.dataset, wildcards.get("label"))


def task_as_one_job(wildcards):
    """A cluster takes longer to start a small step than to run it, so there a task's fit and outputs share a job."""
    is_grouped = SMALL and study.execution.tiles == 1 and not workflow.local_exec
    return wildcards.task if is_grouped else None


def target(name, paths):
    """The input of a target such as `wind`. Forcing it forces the rules behind it, such as `wind_fit`."""

    def collect(wildcards):
        force_steps_behind(name)
        return paths

    return collect
