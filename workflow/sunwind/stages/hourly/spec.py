"""The `hourly` stage: its keys, the datasets that it takes and makes, and its steps."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from sunwind.core.keys import Label, Text, Years, one_or_more
from sunwind.core.kind import HOUR, Kind
from sunwind.stages.contract import (
    MB_A_THREAD_OF_HOURS,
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

WEATHER = ("rsds", "sfcWind", "tas")

Datasets = Annotated[list[Text], Field(min_length=1), one_or_more(Text)]


class Hourly(Task):
    """Make hours of radiation, wind and temperature that keep the daily means."""

    roles = (
        Role("daily", WEATHER, main=True, drives=True, several=True),
        Role("reference", WEATHER, several=True, step="hour"),
    )
    carries_by_default = True

    daily: Datasets
    """The daily means: one dataset or a list, with any of rsds, sfcWind and tas on the same places."""
    reference: Datasets | None = None
    """Measured hours, from anywhere with a like climate. For a variable that it lacks, the built-in model serves."""
    train: Years | None = None
    """[first year, last year] of the reference to take days from. By default all."""
    apply: Annotated[dict[Label, Datasets], labelled(Datasets)] = Field(default_factory=dict)
    """Label: what stands in place of `daily`. By default `all`."""

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        if self.train and not self.reference:
            yield (
                "train",
                "these are years of a `reference`, and there is none. Name one, or leave `train` out.",
            )
        for label in ("data", *self.entries):
            if len({study.kind(name).utc_offset for name in self.driving(label)}) > 1:
                key = "daily" if label == "data" else f"apply.{label}"
                yield key, "these datasets start their days at different hours. Give them one `utc_offset`."
        made = {name for dataset in self.daily for name in study.kind(dataset).variables}
        for dataset in self.reference or ():
            if not made & set(WEATHER) & set(study.kind(dataset).variables):
                yield "reference", f"'{dataset}' holds no variable of `daily`. Name another, or leave it out."

    def makes(self, usual: Kind) -> Kind:
        return replace(usual, step=HOUR)

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        sizes = [size_of(name) for name in self.driving(label)]
        return sizes[0]._replace(
            days=max(size.days for size in sizes),
            layers=24 * min(len(WEATHER), sum(size.layers for size in sizes)),
            members=max(size.members for size in sizes),
        )


STAGE = Stage(
    "hourly",
    "hours made from daily means",
    Hourly,
    fit=Step(
        "sunwind.stages.hourly.steps:fit", tiled=True, resources=Resources(mb_a_thread=MB_A_THREAD_OF_HOURS)
    ),
    apply=Step(
        "sunwind.stages.hourly.steps:apply",
        tiled=True,
        # It writes 24 times what it reads.
        resources=Resources(mb_a_thread=MB_A_THREAD_OF_HOURS, minutes_a_gigabyte=60),
    ),
    validate=Step("sunwind.stages.hourly.steps:validate", resources=READS_LITTLE),
    summary=Step("sunwind.stages.hourly.summary:summary", resources=READS_LITTLE),
    is_fit=lambda dataset: "analogues" in dataset.attrs,
)
