"""The stages. The study's keys, the rules, `check` and the targets all follow from this list."""

from importlib import import_module

from sunwind.stages.contract import Stage

# A line for each folder of `stages`, in the order of the report.
FOLDERS = (
    "regrid",
    "regression",
    "radiation",
    "wind",
    "temperature",
    "energy",
    "synthesis",
    "hourly",
    "solar",
    "portfolio",
    "ensemble",
)

STAGES: dict[str, Stage] = {name: import_module(f"sunwind.stages.{name}.spec").STAGE for name in FOLDERS}
