"""How a package offers its public functions: imported on first use, and guarded against unprepared data.

Scripts import the modules themselves, so a job neither loads nor depends on more than it uses.
"""

import functools
import importlib
from collections.abc import Callable
from typing import Any


def offer(package: str, **modules: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, given the module within it that holds each name."""

    @functools.cache
    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        module = importlib.import_module(f"{package}.{modules[name]}")
        if modules[name] == name:
            return module
        found = getattr(module, name)
        if package == __package__ or name.startswith("read_"):  # these are there to take unprepared data
            return found
        from sunwind.stages.guards import guarded

        return guarded(found, package.split(".")[1])

    return find
