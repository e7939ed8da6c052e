"""The `portfolio` stage: its keys, the datasets that it takes and makes, and its steps."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated

from pydantic import AfterValidator, Field, PrivateAttr

from sunwind.core.keys import Label, Text, one_or_more
from sunwind.core.kind import DAY, Kind
from sunwind.core.units import HOURS_A_DAY
from sunwind.stages.contract import (
    MAIN,
    READS_LITTLE,
    Problem,
    Resources,
    Role,
    Size,
    Stage,
    Step,
    StudyView,
    Task,
    labelled,
)
from sunwind.stages.portfolio.lineage import unlike_weather

PLANT_STAGES = ("solar", "energy")
DURATIONS = (1, 2, 7, 14, 30)  # days
THRESHOLDS = (0.25, 0.5, 0.75)  # of the long-term mean
ABSOLUTE_THRESHOLDS = (0.06,)  # of the capacity
LONGEST_DURATION = 180
DROUGHT_KEYS = ("durations", "thresholds", "absolute_thresholds")
UNLIKE_WEATHER_MEND = (
    "Their calm and dull days would meet by chance, and give false droughts. Drive all plants by one weather. If they "
    "do share it, set `same_weather` to true; to sum them regardless, set it to false."
)


def _a_share(share: float) -> float:
    if not 0 < share < 1:
        raise ValueError("give a share between 0 and 1: 0.5 stands for 50 %.")
    return share


Datasets = Annotated[list[Text], Field(min_length=1), one_or_more(Text)]
Duration = Annotated[int, Field(ge=1, le=LONGEST_DURATION)]
Share = Annotated[float, AfterValidator(_a_share)]


class Portfolio(Task):
    """Sum solar and wind plants, and find the exceedance levels and the droughts of the whole."""

    roles = (Role("plants", ("power",), main=True, drives=True, step="any", members="used"),)
    carries_by_default = True
    _mixes_steps: bool = PrivateAttr(default=False)

    plants: Datasets
    """`solar` and `energy` tasks in the same weather, on any places. The whole is hourly if all of them are."""
    apply: Annotated[dict[Label, Datasets], labelled(Datasets)] = Field(default_factory=dict)
    """Label: the same plants in other weather, in the order of `plants`. By default `all`."""
    grid_limit_mw: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """The most that the whole can feed in, in MW. The rest is curtailed."""
    same_weather: bool | None = None
    """True vouches that the plants share their weather. False sums plants that do not, with a caution. By default
    their provenance tells."""
    durations: Annotated[list[Duration], Field(min_length=1), one_or_more(int)] = Field(
        default=list(DURATIONS)
    )
    """The days that droughts are averaged over."""
    thresholds: Annotated[list[Share], Field(min_length=1), one_or_more(float)] = Field(
        default=list(THRESHOLDS)
    )
    """A drought lies below these shares of the present's mean output."""
    absolute_thresholds: Annotated[list[Share], one_or_more(float)] = Field(default=list(ABSOLUTE_THRESHOLDS))
    """Further thresholds, as capacity factors."""

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        for label in (MAIN, *self.entries):
            plants = self.driving(label)
            # `makes` is told only the first plant's step, and the checks run before anything asks for the kind.
            self._mixes_steps |= len({study.kind(name).step for name in plants}) > 1
            if problem := self._problem(study, plants):
                yield "plants" if label == MAIN else f"apply.{label}", problem
                return  # the labels that are carried along would only repeat it

    def _problem(self, study: StudyView, plants: list[str]) -> str | None:
        def stages(names: list[str]) -> list[str | None]:
            return [study.stage_of.get(name.partition(".")[0]) for name in names]

        for name, stage in zip(plants, stages(plants), strict=True):
            if stage not in PLANT_STAGES:
                return f"'{name}' is no `solar` or `energy` task. Name the tasks of the plants themselves."
            if plants.count(name) > 1:
                return f"'{name}' is named twice. For more of it, raise its `capacity_mw` or `count`."
        if stages(plants) != stages(self.plants):
            return f"a label has the same plants in other weather. Name one for each of {', '.join(self.plants)}."
        if self.same_weather is None and (why := unlike_weather(study, plants)):
            return f"{why} {UNLIKE_WEATHER_MEND}"
        return None

    def makes(self, usual: Kind) -> Kind:
        return replace(usual, variables=("power",), step=DAY if self._mixes_steps else usual.step)

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        sizes = [size_of(name) for name in self.driving(label)]
        steps = HOURS_A_DAY if all(size.layers >= HOURS_A_DAY for size in sizes) else 1
        days = min(size.days for size in sizes)
        return Size(1, days, (3 + len(sizes)) * steps, max(size.members for size in sizes))


STAGE = Stage(
    "portfolio",
    "solar and wind plants together, with their droughts",
    Portfolio,
    fit=Step("sunwind.stages.portfolio.steps:fit", ignores=DROUGHT_KEYS, resources=READS_LITTLE),
    apply=Step("sunwind.stages.portfolio.steps:apply", ignores=DROUGHT_KEYS),
    # The plants' power counts as its input, but it reads only their sum.
    summary=Step(
        "sunwind.stages.portfolio.summary:summary", resources=Resources(threaded=False, minutes_a_gigabyte=1)
    ),
    summary_files=("energy.csv", "droughts.csv"),
    heeds=PLANT_STAGES,
    is_fit=lambda dataset: "clear_day" in dataset,
    libraries=("pvlib",),
)
