"""Solar and wind resource data from climate-model output. docs/python.md lists what is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sunwind.core.errors import InputError

if TYPE_CHECKING:
    from sunwind import (
        energy,
        ensemble,
        hourly,
        portfolio,
        radiation,
        regression,
        regrid,
        solar,
        synthesis,
        temperature,
        wind,
    )
    from sunwind.inputs.ingest.loading import load

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "energy",
    "ensemble",
    "hourly",
    "load",
    "portfolio",
    "radiation",
    "regression",
    "regrid",
    "solar",
    "synthesis",
    "temperature",
    "wind",
]


def __getattr__(name: str) -> Any:
    """Each part is imported on first use, so that the command and the jobs start quickly."""
    if name == "load":
        return import_module("sunwind.inputs.ingest.loading").load
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
