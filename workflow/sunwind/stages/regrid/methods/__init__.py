"""The table of regridding methods. A new one is a module that offers what `contract.Method` lists, and a line here."""

from importlib import import_module
from typing import TYPE_CHECKING, cast

from sunwind.core.errors import InputError
from sunwind.core.keys import suggest

if TYPE_CHECKING:
    from sunwind.stages.regrid.methods.contract import Method, StatisticalMethod

# Modules are named as text, so that checking a study imports none of them.
STATISTICAL = {  # these fit a model, and give their own error and draws
    "kriging": "sunwind.stages.regrid.methods.kriging",
}
METHODS = {
    **STATISTICAL,
    "bilinear": "sunwind.stages.regrid.methods.bilinear",
    "nearest": "sunwind.stages.regrid.methods.nearest",
    "conservative": "sunwind.stages.regrid.methods.conservative",
}
BASELINE = "nearest"  # the method that every validation scores


def load_method(name: str) -> "Method":
    """Import the module of the method with this name."""
    if name not in METHODS:
        raise InputError(f"'{name}' is no regridding method. {suggest(name, METHODS, 'methods')}")
    return cast("Method", import_module(METHODS[name]))


def load_statistical(name: str) -> "StatisticalMethod | None":
    """Import the module of a method that fits a model. A method of fixed weights gives None."""
    method = load_method(name)
    return cast("StatisticalMethod", method) if name in STATISTICAL else None
