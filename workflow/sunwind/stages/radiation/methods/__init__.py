"""The table of radiation methods. A new one is a module that offers what `contract.Method` lists, and a line here."""

from importlib import import_module
from itertools import product
from typing import TYPE_CHECKING, cast

from sunwind.core.errors import InputError
from sunwind.core.keys import AUTO, suggest
from sunwind.stages.radiation.kernels.recipe import Recipe

if TYPE_CHECKING:
    from sunwind.stages.radiation.methods.contract import Method

# The names of Lange (2018) spell out a recipe: the variable, the time scale, the bound and the variant.
LANGE_METHODS = tuple("BC" + "".join(letters) for letters in product("sl", "dm", "ba", "012"))
LETTERS = {"rsds": "s", "rlds": "l"}
DEFAULTS = {"rsds": "BCsdb2", "rlds": "BClda2"}

# Modules are named as text, so that checking a study imports none of them.
METHODS = {
    **dict.fromkeys(LANGE_METHODS, "sunwind.stages.radiation.methods.parametric"),
    "empirical": "sunwind.stages.radiation.methods.empirical",
}


def load_method(name: str) -> "Method":
    """Import the module of the method with this name."""
    return cast("Method", import_module(METHODS[name]))


def methods_for(variable: str) -> list[str]:
    """Each of Lange's methods is for one variable, and any other method is for both."""
    return [name for name in METHODS if name not in LANGE_METHODS or name[2] == LETTERS[variable]]


def recipe_of(name: str | None, variable: str) -> Recipe:
    """Read a method's name, or the variable's default. A name that does not suit the variable is refused."""
    if variable not in LETTERS:
        raise InputError(f"radiation corrects rsds and rlds, but the data is named {variable!r}. Rename it.")
    name = name or DEFAULTS[variable]
    if name not in (suitable := methods_for(variable)):
        raise InputError(
            f"'{name}' is no method for {variable}. {suggest(name, [*suitable, AUTO], 'methods')}"
        )
    # Any other method has the default's bounds, and bridges a gap in resolution as variant 1 does.
    letters = name if name in LANGE_METHODS else f"{DEFAULTS[variable][:5]}1"
    return Recipe(name, letters[2] == "s", letters[3] == "m", letters[4] == "a", int(letters[5]))
