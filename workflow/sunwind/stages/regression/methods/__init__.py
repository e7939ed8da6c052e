"""The table of regression methods. A new one is a module that offers what `contract.Method` lists, and a line here."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, cast

from sunwind.core.errors import InputError
from sunwind.core.keys import suggest

if TYPE_CHECKING:
    from sunwind.stages.regression.methods.contract import Method

# Modules are named as text, so that checking a study imports none of them.
ON_DRAWS = {  # these are fitted to the draws of the kriged predictors
    "two_step": "sunwind.stages.regression.methods.two_step",
}
METHODS = {
    "joint": "sunwind.stages.regression.methods.joint",
    "naive": "sunwind.stages.regression.methods.naive",
    **ON_DRAWS,
}


def load_method(name: str) -> "Method":
    """Import the module of the method with this name."""
    if name not in METHODS:
        raise InputError(f"'{name}' is no regression method. {suggest(name, METHODS, 'methods')}")
    return cast("Method", import_module(METHODS[name]))


def draws_problem(methods: Iterable[str], draws: Mapping[str, int]) -> str | None:
    """Say what keeps one of the methods from running, given the number of draws of each kriged predictor."""
    for method in (name for name in methods if name in ON_DRAWS):
        if not draws:
            return (
                f"{method} needs draws, and no predictor is kriged. Use a `regrid` task with `members: 100`."
            )
        if few := [name for name, count in draws.items() if count < 2]:
            return f"{method} needs draws of '{few[0]}'. Set `members: 100` in its regrid task."
    return None
