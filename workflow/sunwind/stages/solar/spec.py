"""The `solar` stage: its keys, the datasets that it takes and makes, and its steps."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from sunwind.core.files import expand_paths
from sunwind.core.keys import Label, Text, one_or_more
from sunwind.core.kind import Kind
from sunwind.stages.common.plants.keys import Losses, Uncertainty
from sunwind.stages.contract import (
    MAIN,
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

WEATHER = ("rsds", "tas", "sfcWind", "dni", "dhi")
# The lowest and the highest value of each number that a farm may have of its own, and what one looks like.
LIMITS = {
    "capacity_mw": (1e-6, 1e7, "in MW, such as 0.005 for a roof"),
    "tilt": (0, 90, "in degrees from the horizontal"),
    "azimuth": (0, 360, "in degrees, with 90 for east and 180 for south"),
    "dc_ac_ratio": (0.5, 3, "such as 1.3"),
    "temperature_coefficient": (-0.01, 0, "for each K: -0.0035 stands for -0.35 %"),
    "albedo": (0, 1, "such as 0.2 for grass"),
    "degradation": (0, 0.05, "for each year: 0.005 stands for 0.5 %"),
}
# Those of PVWatts 8, for a standard module.
DC_AC_RATIO = 1.2
TEMPERATURE_COEFFICIENT = -0.0037
ALBEDO = 0.2
LOSSES = 0.14
NO_RADIATION = "there is no rsds here, and a solar plant needs it. Add a dataset that holds it."

Datasets = Annotated[list[Text], Field(min_length=1), one_or_more(Text)]


def wanted_number(key: str) -> str:
    """What a number under this key must be, as the end of a sentence."""
    low, high, example = LIMITS[key]
    return f"number from {low:g} to {high:g}, {example}."


def _limited(key: str) -> Any:
    def check(value: float) -> float:
        if not LIMITS[key][0] <= value <= LIMITS[key][1]:
            raise ValueError(f"give a {wanted_number(key)}")
        return value

    return AfterValidator(check)


def unlike_weather(present: Collection[str], future: Collection[str]) -> str | None:
    """Why a future with these variables cannot be compared with the present, if it cannot."""
    if odd := [name for name in ("tas", "sfcWind") if (name in present) != (name in future)]:
        return (
            f"only one of the present and this future has {' and '.join(odd)}, so an assumed value would pass for "
            "a change. Give both the same variables."
        )
    return None


class Solar(Task):
    """Turn radiation, temperature and wind into the power, energy and revenue of photovoltaic plants."""

    roles = (
        Role(
            "weather",
            WEATHER,
            main=True,
            drives=True,
            several=True,
            step="any",
            members="used",
            several_heights=True,
        ),
    )
    carries_by_default = True

    weather: Datasets
    """One dataset or a list, by the hour or the day: rsds, and if they are known tas, sfcWind, dni and dhi."""
    apply: Annotated[dict[Label, Datasets], labelled(Datasets)] = Field(default_factory=dict)
    """Label: what stands in place of `weather`, on the same places. By default `all`."""
    capacity_mw: Annotated[float, _limited("capacity_mw")] = 1
    """The modules' rated DC power at each place, in MW."""
    tracking: Literal["fixed", "single_axis"] = "fixed"
    """A single axis turns by up to 60 degrees, and backtracks for a ground coverage of 0.35."""
    tilt: Annotated[float, _limited("tilt")] | None = None
    """In degrees from the horizontal. By default it suits the latitude, and a tracker's axis is level."""
    azimuth: Annotated[float, _limited("azimuth")] | None = None
    """Where the modules or a tracker's axis face, in degrees: 180 is south. By default the equator."""
    dc_ac_ratio: Annotated[float, _limited("dc_ac_ratio")] = DC_AC_RATIO
    """The modules' rated power over the inverters' AC limit."""
    temperature_coefficient: Annotated[float, _limited("temperature_coefficient")] = TEMPERATURE_COEFFICIENT
    """The change in DC power for each K of the modules, as a share."""
    albedo: Annotated[float, _limited("albedo")] = ALBEDO
    """The share of light that the ground reflects."""
    farms: Text | None = None
    """A table of farms: `place` or `lat` and `lon`, and any of the keys from `capacity_mw` to `albedo`. The keys
    fill its blanks."""
    losses: Losses = LOSSES
    """The share of DC power that is lost to soiling, shade, snow, mismatch, cables and downtime."""
    degradation: Annotated[float, _limited("degradation")] = 0
    """The share of energy that is lost with each year of age, such as 0.005. It lowers the levels for 10 and 20
    years; all else describes a plant in its first year."""
    tariff: float = Field(default=0.05, ge=0)
    """Revenue for each kWh, in any currency."""
    uncertainty: Uncertainty = Field(default_factory=dict)
    """Source: its standard deviation as a share of energy, such as `{radiation: 0.03}`. Each widens P75 to P99."""

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        held = {
            label: {name for dataset in self.driving(label) for name in study.kind(dataset).variables}
            for label in (MAIN, *self.entries)
        }
        for label, variables in held.items():
            if problem := unlike_weather(held[MAIN], variables) if "rsds" in variables else NO_RADIATION:
                yield "weather" if label == MAIN else f"apply.{label}", problem

    def makes(self, usual: Kind) -> Kind:
        return replace(usual, variables=("power",))

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        from sunwind.stages.solar.farms import farms_table

        sizes = [size_of(name) for name in self.driving(label)]
        hours = 24 if any(size.layers >= 24 for size in sizes) else 1
        places = len(farms_table(expand_paths([self.farms])[0])) if self.farms else sizes[0].places
        return sizes[0]._replace(places=places, layers=3 * hours, members=max(size.members for size in sizes))

    def files(self) -> Iterator[tuple[str, str]]:
        if self.farms:
            yield "farms", self.farms


BY_TILE = Resources(mb_a_thread=MB_A_THREAD_OF_HOURS)

STAGE = Stage(
    "solar",
    "photovoltaic plants, with their energy and revenue",
    Solar,
    fit=Step(
        "sunwind.stages.solar.steps:fit",
        ignores=("losses", "degradation", "tariff", "uncertainty"),
        resources=READS_LITTLE,
    ),
    apply=Step(
        "sunwind.stages.solar.steps:apply",
        ignores=("degradation", "uncertainty"),
        tiled=True,
        resources=BY_TILE,
    ),
    summary=Step("sunwind.stages.solar.summary:summary", resources=BY_TILE),
    summary_files=("energy.csv",),
    heeds=("radiation", "temperature"),
    is_fit=lambda dataset: "dc_ac_ratio" in dataset,
    libraries=("pvlib",),
)
