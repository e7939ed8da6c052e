"""The `wind` stage: its keys, the datasets that it takes and makes, and its steps."""

import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

from pydantic import Field

from sunwind.core.files import files_under
from sunwind.core.keys import AUTO, Text, Train, choice, one_or_more
from sunwind.stages.common.corrections import Correction
from sunwind.stages.contract import Apply, Problem, Resources, Role, Stage, Step, StudyView
from sunwind.stages.wind.methods import METHODS
from sunwind.stages.wind.schemes import EXACT, LOCAL, MOST_ADJUSTED_SITES

MethodName = Annotated[str, *choice(METHODS, "methods")]


class Wind(Correction):
    """Adjust a model's wind speed to a reference on the same places, jointly across them."""

    roles = (
        Role("reference", ("sfcWind",), kriging_error=True),
        Role("model", ("sfcWind",), main=True, drives=True),
    )

    reference: Text
    """The dataset to adjust towards. The output has its height."""
    model: Text
    """The dataset to adjust."""
    method: Annotated[str, *choice([*METHODS, AUTO], "methods")] = Field(
        default="TC",
        description=f"`auto` for the best on held-out years, or one of `{'`, `'.join(METHODS)}`.",
    )
    covariance: Annotated[str, *choice(("nonstationary", "matern", "sample"), "covariances")] = (
        "nonstationary"
    )
    """For T1 and TC: `nonstationary`, `matern`, or the shrunk `sample`."""
    transport: Annotated[str, *choice(("symmetric", "cholesky"), "maps")] = "symmetric"
    """The map between correlations: `symmetric`, which moves values least, or the paper's `cholesky`."""
    clusters: int = Field(default=20, ge=1, le=100)
    """The most clusters of TC."""
    scheme: Annotated[str, *choice((AUTO, EXACT, LOCAL), "schemes")] = AUTO
    """`exact` takes up to 6,000 places at once, and `local` any number by patches. `auto` is exact if it can be."""
    train: Train | None = None
    """[first year, last year] to fit on, or such years for each side. By default the overlap of reference and model."""
    apply: Apply = Field(default_factory=dict)
    """Label: dataset. Each is adjusted with the same fit, and becomes the dataset `<task>.<label>`."""
    preserve_trend: bool = True
    """Whether `apply` keeps the model's relative change in each place's mean wind, by season and through time."""
    compare: Annotated[list[MethodName], one_or_more(MethodName)] = Field(default_factory=list)
    """Further methods to score on held-out years. They write no data."""

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        yield from super().problems(study, variable)
        fitted = study.kind(self.model).height
        for label, name in self.apply.items():
            height = study.kind(name).height
            if fitted and height and fitted != height:
                yield (
                    f"apply.{label}",
                    f"'{name}' is at {height:g} m, but the model is at {fitted:g} m. "
                    "Use data at that height, or mend the `height` of either dataset.",
                )


def _is_local(task: Wind, inputs: Iterable[str]) -> bool:
    """Whether the stores are too large for the exact scheme. Masked cells take next to no room in them."""
    places = []
    for array in (Path(store, "sfcWind") for store in inputs):
        if (array / ".zarray").is_file():
            shape = json.loads((array / ".zarray").read_text(encoding="utf-8"))["shape"]
            dims = json.loads((array / ".zattrs").read_text(encoding="utf-8"))["_ARRAY_DIMENSIONS"]
            depth = math.prod(
                size for dim, size in zip(dims, shape, strict=True) if dim in ("time", "member", "height")
            )
            places.append(sum(file.stat().st_size for file in files_under(array)) / (4 * depth))
    return task.scheme == LOCAL or min(places, default=0) > MOST_ADJUSTED_SITES


def _resources(local: Resources) -> Resources:
    """The exact scheme works on all places together, in memory."""
    return Resources(
        threaded=False,
        base_mb=2000,
        mb_for_each_input_mb=25,
        minutes_a_gigabyte=200,
        instead=lambda task, inputs: local if _is_local(task, inputs) else None,
    )


BY_PATCH = _resources(Resources(base_mb=1000, mb_a_thread=900, most_threads=3, minutes_a_gigabyte=20))
SPLITS = "sunwind.stages.wind.steps:splits"

STAGE = Stage(
    "wind",
    "an adjustment of wind",
    Wind,
    fit=Step(
        "sunwind.stages.wind.steps:fit",
        ignores=("preserve_trend", "compare"),
        tiled=True,
        splits=SPLITS,
        resources=BY_PATCH,
    ),
    apply=Step(
        "sunwind.stages.wind.steps:apply",
        ignores=("compare",),
        reads=("model",),
        tiled=True,
        splits=SPLITS,
        resources=BY_PATCH,
    ),
    validate=Step("sunwind.stages.wind.steps:validate", ignores=("preserve_trend",), resources=BY_PATCH),
    summary=Step("sunwind.stages.wind.summary:summary", resources=_resources(Resources(most_threads=3))),
    is_fit=lambda dataset: "cell" in dataset,
)
