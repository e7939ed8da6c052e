"""The keys of a task under `regrid`."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from sunwind.core.keys import Label, Region, Section, Text, Years, choice, name_or, one_or_more
from sunwind.stages.contract import Need, Task

Method = Annotated[str, *choice(("kriging", "bilinear", "nearest", "conservative"), "methods")]


class Target(Section):
    """Places to regrid to that no dataset has. Give one of `resolution` and `sites`."""

    resolution: float | None = Field(default=None, gt=0, le=90)
    """A regular grid of cells this many degrees wide, with edges at multiples of it."""
    region: Region | None = None
    """The box that this grid covers. By default the source's extent."""
    sites: Text | None = None
    """A table with an id, a latitude and a longitude a row."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.resolution is None) == (self.sites is None) or (self.sites and self.region):
            raise ValueError("give either `resolution`, with a `region` if you like, or `sites`.")
        return self


class Regrid(Task):
    """Bring a dataset to other places."""

    not_for_fit: ClassVar[frozenset[str]] = Task.not_for_fit | {"target", "members", "max_distance"}

    source: Text
    """The dataset to regrid."""
    target: Annotated[Text | Target, name_or(Target)]
    """A dataset whose places to take, `{resolution: DEGREES}` or `{sites: FILE}`."""
    method: Method = "kriging"
    """`kriging`, which also gives its uncertainty; `bilinear`; `nearest`; or `conservative`, by area."""
    members: int = Field(default=0, ge=0, le=10_000)
    """How many joint draws of the field kriging adds."""
    covariance: Annotated[str, *choice(("matern", "exponential"), "covariances")] = "matern"
    """`matern` or `exponential`."""
    smoothness: float | None = Field(default=None, ge=0.1, le=5)
    """The Matern smoothness. By default the likeliest of 0.5, 1, 1.5 and 2.5."""
    nugget: bool = False
    """Whether to fit a nugget, for a source with noise of its own, such as stations."""
    transform: bool | None = None
    """Whether to krige the log-linear transform. By default for radiation, wind, and what else has a floor at 0."""
    max_distance: float | None = Field(default=None, gt=0)
    """Targets more km than this from every source stay missing. By default it follows from the source's spacing."""
    train: Years | None = None
    """[first year, last year] to fit on. By default all."""
    apply: dict[Label, Text] = Field(default_factory=dict)
    """Label: a dataset on the source's places. Each is regridded with the same fit, as `<task>.<label>`."""
    compare: Annotated[list[Method], one_or_more(Method)] = Field(default_factory=list)
    """Further methods to score on held-out cells. They write no data."""

    def main_input(self) -> str:
        return self.source

    def needs(self, variable: str) -> Iterator[Need]:
        yield Need("source", self.source)
        if isinstance(self.target, str):
            yield Need("target", self.target)
        yield from (Need(f"apply.{label}", dataset, (variable,)) for label, dataset in self.apply.items())

    def problems(self, variable: str) -> Iterator[tuple[str, str]]:
        if self.members and self.method != "kriging":
            yield "members", f"only kriging makes draws, and {self.method} does not. Remove one or the other."
        if self.smoothness and self.covariance == "exponential":
            yield "smoothness", "the exponential covariance has none to choose. Use `covariance: matern`."

    def files(self) -> Iterator[tuple[str, str]]:
        if isinstance(self.target, Target) and self.target.sites:
            yield "target.sites", self.target.sites

    @property
    def multiplies(self) -> bool:
        """Whether the output may be far larger than the input."""
        return self.members > 20 or (isinstance(self.target, Target) and self.target.resolution is not None)
