"""The `radiation` stage: its keys, the datasets that it takes and makes, and its steps."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from sunwind.core.keys import AUTO, Text, Train, choice, one_or_more
from sunwind.stages.common.corrections import SCORED_PLACES, Correction, ScoredPlaces
from sunwind.stages.contract import (
    SAME,
    Apply,
    Problem,
    Role,
    Stage,
    Step,
    StudyView,
)
from sunwind.stages.radiation.methods import LANGE_METHODS, LETTERS, METHODS

MethodName = Annotated[str, *choice(METHODS, "methods")]


class Radiation(Correction):
    """Correct a model's shortwave or longwave radiation to a reference."""

    roles = (
        Role("reference", (SAME,)),
        Role("model", tuple(LETTERS), main=True, drives=True),
        Role("clear_sky", (f"{SAME}cs", SAME)),
    )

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
    apply: Apply = Field(default_factory=dict)
    """Label: dataset. Each is corrected with the same fit, and becomes the dataset `<task>.<label>`."""
    preserve_trend: bool = True
    """Whether `apply` keeps the model's change: as a ratio for rsds, as a difference for rlds."""
    compare: Annotated[list[MethodName], one_or_more(MethodName)] = Field(default_factory=list)
    """Further methods to score on held-out years. They write no data."""
    clear_sky: Text | None = None
    """Clear-sky radiation on the reference's places, which raises the fine cells' bounds in variant 1."""
    scored_places: ScoredPlaces = SCORED_PLACES
    """About how many places to score on held-out years, or `all`. Of more, an evenly spread sample is scored."""

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        yield from super().problems(study, variable)
        letter = LETTERS.get(variable)
        for key, method in [("method", self.method), *(("compare", method) for method in self.compare)]:
            if letter and method and method in LANGE_METHODS and method[2] != letter:
                yield key, f"{method} is not for {variable}. Did you mean 'BC{letter}{method[3:]}'?"


STAGE = Stage(
    "radiation",
    "a bias correction of radiation",
    Radiation,
    fit=Step(
        "sunwind.stages.radiation.steps:fit",
        ignores=("preserve_trend", "compare", "scored_places"),
        tiled=True,
    ),
    apply=Step(
        "sunwind.stages.radiation.steps:apply",
        ignores=("compare", "scored_places"),
        reads=("model",),
        tiled=True,
    ),
    validate=Step("sunwind.stages.radiation.steps:validate", ignores=("preserve_trend",), tiled=True),
    summary=Step("sunwind.stages.radiation.summary:summary"),
    is_fit=lambda dataset: "limit" in dataset,
)
