"""The `regrid` stage: its keys, the datasets that it takes and makes, and its steps."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from sunwind.core.keys import Region, Section, Text, Years, choice, name_or, one_or_more
from sunwind.core.kind import Kind
from sunwind.stages.contract import (
    MAIN,
    Apply,
    Problem,
    Resources,
    Role,
    Size,
    SizeUnknown,
    Stage,
    Step,
    StudyView,
    Task,
)
from sunwind.stages.regrid.methods import METHODS, STATISTICAL, load_method

if TYPE_CHECKING:
    from sunwind.core.geometry.places import Places

MethodName = Annotated[str, *choice(METHODS, "methods")]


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

    roles = (Role("source", main=True, drives=True, companions=True), Role("target", only_places=True))

    source: Text
    """The dataset to regrid."""
    target: Annotated[Text | Target, name_or(Target)]
    """A dataset whose places to take, `{resolution: DEGREES}` or `{sites: FILE}`."""
    method: MethodName = "kriging"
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
    apply: Apply = Field(default_factory=dict)
    """Label: a dataset on the source's places. Each is regridded with the same fit, as `<task>.<label>`."""
    compare: Annotated[list[MethodName], one_or_more(MethodName)] = Field(default_factory=list)
    """Further methods to score on held-out cells. They write no data."""

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        if self.members and self.method not in STATISTICAL:
            yield "members", f"only kriging makes draws, and {self.method} does not. Remove one or the other."
        sources = (name for label in (MAIN, *self.apply) for name in self.driving(label))
        if self.members and (ensemble := next((name for name in sources if study.kind(name).members), None)):
            yield "members", f"'{ensemble}' has members of its own, and each is regridded. Remove this key."
        if self.smoothness and self.covariance == "exponential":
            yield "smoothness", "the exponential covariance has none to choose. Use `covariance: matern`."

    def files(self) -> Iterator[tuple[str, str]]:
        if isinstance(self.target, Target) and self.target.sites:
            yield "target.sites", self.target.sites

    def makes(self, usual: Kind) -> Kind:
        return replace(usual, draws=self.members if self.method in STATISTICAL else None)

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        from sunwind.stages.regrid.interpolation import check_has_area
        from sunwind.stages.regrid.targets import target_places

        def of_source() -> "Places":
            if isinstance(found := size_of(self.source).places, int):
                raise SizeUnknown
            return found

        places = target_places(self.settings()["target"], lambda name: size_of(name).places, of_source)
        if load_method(self.method).BY_AREA and not isinstance(places, int):
            check_has_area(self.method, places, size_of(self.source).places)
        layers = 3 + self.members if self.method in STATISTICAL else 1
        return size_of(self.driving(label)[0])._replace(places=places, layers=layers)

    @property
    def multiplies(self) -> bool:
        """Whether the output may be far larger than the input."""
        return self.members > 20 or (isinstance(self.target, Target) and self.target.resolution is not None)


ONLY_FOR_APPLY = ("target", "members", "max_distance")

STAGE = Stage(
    "regrid",
    "a regridding",
    Regrid,
    fit=Step("sunwind.stages.regrid.steps:fit", ignores=(*ONLY_FOR_APPLY, "compare")),
    apply=Step(
        "sunwind.stages.regrid.steps:apply",
        ignores=("compare",),
        reads=("target",),
        tiled=True,
        resources=Resources(
            base_mb=2500,
            minutes_a_gigabyte=200,
            least_threads=lambda task: 1 + task.multiplies,
            extra_minutes=lambda task: 240 * task.multiplies,
        ),
    ),
    validate=Step(
        "sunwind.stages.regrid.steps:validate",
        ignores=ONLY_FOR_APPLY,
        resources=Resources(threaded=False),
        log="held-out.cells",
    ),
    summary=Step("sunwind.stages.regrid.summary:summary", ignores=ONLY_FOR_APPLY),
    is_fit=lambda dataset: "has_data" in dataset,
)
