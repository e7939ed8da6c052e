"""What a method's name says."""

from dataclasses import dataclass

from sunwind.core.errors import InputError
from sunwind.core.keys import AUTO, suggest
from sunwind.stages.radiation.spec import LETTERS, METHODS

DEFAULTS = {"rsds": "BCsdb2", "rlds": "BClda2"}


@dataclass(frozen=True)
class Method:
    name: str
    shortwave: bool
    monthly: bool
    advanced: bool
    variant: int

    @property
    def empirical(self) -> bool:
        return self.name == "empirical"

    @property
    def normal(self) -> bool:
        """Basic longwave methods use normal distributions; all other parametric ones use beta."""
        return not (self.shortwave or self.advanced)


def parse_method(name: str | None, variable: str) -> Method:
    if variable not in LETTERS:
        raise InputError(f"radiation corrects rsds and rlds, but the data is named {variable!r}. Rename it.")
    name = name or DEFAULTS[variable]
    suitable = [method for method in METHODS if method == "empirical" or method[2] == LETTERS[variable]]
    if name not in suitable:
        raise InputError(
            f"'{name}' is no method for {variable}. {suggest(name, [*suitable, AUTO], 'methods')}"
        )
    # `empirical` has the default method's bounds, and bridges a gap in resolution as variant 1 does.
    letters = f"{DEFAULTS[variable][:5]}1" if name == "empirical" else name
    return Method(name, letters[2] == "s", letters[3] == "m", letters[4] == "a", int(letters[5]))
