"""The keys of a task under `wind`."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from sunwind.core.keys import AUTO, Label, Text, Train, choice, one_or_more
from sunwind.stages.contract import Need, Task

METHODS = ("M", "MV", "MC", "MN", "T1", "TC", "copula")

Method = Annotated[str, *choice(METHODS, "methods")]


class Wind(Task):
    """Adjust a model's wind speed to a reference on the same places, jointly across them."""

    not_for_fit: ClassVar[frozenset[str]] = Task.not_for_fit | {"preserve_trend"}

    reference: Text
    """The dataset to adjust towards. The output has its height."""
    model: Text
    """The dataset to adjust."""
    method: Annotated[str, *choice([*METHODS, AUTO], "methods")] = "TC"
    """`auto` for the best on held-out years, or `M`, `MV`, `MC`, `MN`, `T1`, `TC` or `copula`."""
    covariance: Annotated[str, *choice(("nonstationary", "matern", "sample"), "covariances")] = (
        "nonstationary"
    )
    """For T1 and TC: `nonstationary`, `matern`, or the shrunk `sample`."""
    transport: Annotated[str, *choice(("symmetric", "cholesky"), "maps")] = "symmetric"
    """The map between correlations: `symmetric`, which moves values least, or the paper's `cholesky`."""
    clusters: int = Field(default=20, ge=1, le=100)
    """The most clusters of TC."""
    train: Train | None = None
    """[first year, last year] to fit on, or such years for each side. By default the overlap of reference and model."""
    apply: dict[Label, Text] = Field(default_factory=dict)
    """Label: dataset. Each is adjusted with the same fit, and becomes the dataset `<task>.<label>`."""
    preserve_trend: bool = True
    """Whether `apply` keeps the model's relative change in each place's mean wind, by season and through time."""
    compare: Annotated[list[Method], one_or_more(Method)] = Field(default_factory=list)
    """Further methods to score on held-out years. They write no data."""

    def main_input(self) -> str:
        return self.model

    def needs(self, variable: str) -> Iterator[Need]:
        roles = {"reference": self.reference, "model": self.model}
        roles |= {f"apply.{label}": dataset for label, dataset in self.apply.items()}
        return (Need(key, dataset, ("sfcWind",)) for key, dataset in roles.items())
