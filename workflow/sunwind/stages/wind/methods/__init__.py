"""The table of wind methods. A new method is one module that offers what `contract.Method` lists, and one line here."""

from importlib import import_module
from typing import TYPE_CHECKING, cast

from sunwind.core.errors import InputError
from sunwind.core.keys import AUTO, suggest

if TYPE_CHECKING:
    from sunwind.stages.wind.methods.contract import Method

# From the simplest to the richest. Modules are named as text, so that checking a study imports none of them.
METHODS = {
    "M": "sunwind.stages.wind.methods.mean",
    "MV": "sunwind.stages.wind.methods.variance",
    "MC": "sunwind.stages.wind.methods.correlation",
    "MN": "sunwind.stages.wind.methods.correlation",
    "T1": "sunwind.stages.wind.methods.trans_gaussian",
    "TC": "sunwind.stages.wind.methods.trans_gaussian",
    "copula": "sunwind.stages.wind.methods.copula",
}


def load_method(name: str) -> "Method":
    """Import the module of the method with this name."""
    if name not in METHODS:
        raise InputError(f"'{name}' is no wind method. {suggest(name, [*METHODS, AUTO], 'methods')}")
    return cast("Method", import_module(METHODS[name]))
