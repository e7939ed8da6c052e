"""The keys of a task under `radiation`."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from sunwind.core.keys import AUTO, Label, Text, Train, choice, one_or_more
from sunwind.stages.contract import Need, Task

METHODS = [*(f"BC{v}{t}{p}{x}" for v in "sl" for t in "dm" for p in "ba" for x in "012"), "empirical"]
LETTERS = {"rsds": "s", "rlds": "l"}

Method = Annotated[str, *choice(METHODS, "methods")]


class Radiation(Task):
    """Correct a model's shortwave or longwave radiation to a reference."""

    not_for_fit: ClassVar[frozenset[str]] = Task.not_for_fit | {"preserve_trend"}

    reference: Text
    """The dataset to correct towards."""
    model: Text
    """The dataset to correct. The output lies on its places."""
    method: Annotated[str, *choice([*METHODS, AUTO], "methods")] | None = None
    """`auto` for the best on held-out years, `empirical`, or `BC{s,l}{d,m}{b,a}{0,1,2}`.

    By default BCsdb2 for rsds and BClda2 for rlds.
    """
    train: Train | None = None
    """[first year, last year] to fit on, or such years for each side. By default the overlap of reference and model."""
    apply: dict[Label, Text] = Field(default_factory=dict)
    """Label: dataset. Each is corrected with the same fit, and becomes the dataset `<task>.<label>`."""
    preserve_trend: bool = True
    """Whether `apply` keeps the model's change: as a ratio for rsds, as a difference for rlds."""
    compare: Annotated[list[Method], one_or_more(Method)] = Field(default_factory=list)
    """Further methods to score on held-out years. They write no data."""
    clear_sky: Text | None = None
    """Clear-sky radiation on the reference's places, which raises the fine cells' bounds in variant 1."""

    def main_input(self) -> str:
        return self.model

    def needs(self, variable: str) -> Iterator[Need]:
        yield Need("reference", self.reference, (variable,))
        yield Need("model", self.model, tuple(LETTERS))
        if self.clear_sky:
            yield Need("clear_sky", self.clear_sky, (variable, f"{variable}cs"))
        yield from (Need(f"apply.{label}", dataset, (variable,)) for label, dataset in self.apply.items())

    def problems(self, variable: str) -> Iterator[tuple[str, str]]:
        letter = LETTERS.get(variable)
        for key, method in [("method", self.method), *(("compare", method) for method in self.compare)]:
            if letter and method and method.startswith("BC") and method[2] != letter:
                yield key, f"{method} is not for {variable}. Did you mean 'BC{letter}{method[3:]}'?"
