"""The `energy` stage: its keys, the datasets that it takes and makes, and its steps."""

import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from sunwind.core.files import expand_paths
from sunwind.core.keys import Section, Text, name_or, suggest
from sunwind.core.kind import Kind
from sunwind.core.units import HOURS_A_DAY, W_A_KW
from sunwind.stages.common.plants.keys import Losses, Uncertainty
from sunwind.stages.contract import (
    Apply,
    Problem,
    Role,
    Size,
    Stage,
    Step,
    StudyView,
    Task,
)

DEFAULT_SPREAD = (0.2, 0.1)
HIGHEST_HUB = 400
ELEVATIONS = (-500, 6000)  # m
SPECIFIC_POWERS = (50, 1000)  # W for each m2 that a rotor sweeps
TWO_DENSITIES = "`air_density` sets the density itself. Remove it, or `elevation` and `temperature`."
NO_ELEVATION = (
    "`temperature` gives no density without the air's pressure. Set `elevation`, which is 0 at sea."
)

Share = Annotated[float, Field(ge=0, le=1)]


@cache
def packaged_curves() -> dict[str, dict[str, Any]]:
    """The curves of NREL's turbine-models by name. data/turbines.LICENSE gives their source and units."""
    return json.loads((Path(__file__).parent / "data/turbines.json").read_bytes())


def is_curve_file(turbine: str) -> bool:
    if turbine in packaged_curves():
        return False
    return "/" in turbine or Path(turbine).suffix[1:].isalpha() or Path(turbine).is_file()


def unknown_turbine(turbine: str) -> str | None:
    """The rest of a sentence that begins with the name, if that is neither packaged nor like a file's."""
    if turbine in packaged_curves() or is_curve_file(turbine):
        return None
    hint = suggest(turbine, packaged_curves(), "first turbines")
    return f"is no packaged turbine. {hint} For a curve of your own, give its file."


class GenericTurbine(Section):
    """A pitch-regulated turbine that is known by its size alone."""

    rated_kw: float = Field(gt=0)
    """The rated power, in kW."""
    rotor_diameter: float = Field(gt=0)
    """In m."""

    @property
    def name(self) -> str:
        return f"generic {self.rated_kw:g} kW {self.rotor_diameter:g} m"

    @property
    def swept_area(self) -> float:
        return math.pi * self.rotor_diameter**2 / 4

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        specific = W_A_KW * self.rated_kw / self.swept_area
        if not SPECIFIC_POWERS[0] <= specific <= SPECIFIC_POWERS[1]:
            raise ValueError(
                f"{self.rated_kw:g} kW on a rotor of {self.rotor_diameter:g} m is {specific:,.4g} W m-2, and most "
                "turbines have 150 to 600. Give the power in kW and the diameter in m."
            )
        return self


class Energy(Task):
    """Turn wind speed into the power, energy and revenue of turbines."""

    roles = (
        Role(
            "wind",
            ("sfcWind",),
            main=True,
            drives=True,
            step="any",
            members="used",
            companions=True,
            several_heights=True,
        ),
        Role("shear", ("sfcWind",), several_heights=True),
        Role("spread", ("sfcWind",), companions=True, several_heights=True),
        Role("temperature", ("tas",)),
    )

    wind: Text
    """The present's wind speed, daily or hourly, at a known height."""
    apply: Apply = Field(default_factory=dict)
    """Label: a wind on the same places. Each drives the same turbines, and becomes `<task>.<label>`."""
    shear: float | Text = 1 / 7
    """The power law's exponent, or a dataset with several heights to fit it from."""
    spread: tuple[Share, Share] | Text = DEFAULT_SPREAD
    """The standard deviation within a day, as [share of the long-term mean, share of the day's mean], or a
    dataset with `keep_spread` to fit it from. Hourly wind gets none."""
    turbine: Annotated[Text | GenericTurbine, name_or(GenericTurbine)] | None = None
    """A power curve: a name from turbine-models, a table of wind speed and power, or `{rated_kw, rotor_diameter}`
    for a generic one."""
    hub_height: float | None = Field(default=None, gt=0, le=HIGHEST_HUB)
    """In m above ground."""
    count: int | None = Field(default=None, ge=1)
    """Turbines at each place. By default 1."""
    spacing: float | None = Field(default=None, ge=1, le=100)
    """In place of `count`: fill each grid cell with turbines this many rotor diameters apart."""
    farms: Text | None = None
    """A table of farms: `place` or `lat` and `lon`, `turbine`, `hub_height`, `count`, `elevation`. The keys fill
    its blanks."""
    rotor_diameter: float | None = Field(default=None, gt=0)
    """In m, for `spacing`. By default the packaged turbine's."""
    cut_out: float | None = Field(default=None, gt=0, le=50)
    """The speed in m s-1 above which turbines stop. By default the packaged one, or where a curve's power ends."""
    air_density: float | None = Field(default=None, ge=0.5, le=1.7)
    """In kg m-3, at the hub. By default the curve's own, which is taken to be 1.225."""
    elevation: float | None = Field(default=None, ge=ELEVATIONS[0], le=ELEVATIONS[1])
    """In place of `air_density`: the ground's height above sea level in m, from which the density follows."""
    temperature: Text | None = None
    """With an elevation: daily or hourly `tas`, whose monthly means replace the standard atmosphere's."""
    losses: Losses = 0
    """The share of energy that is lost to wakes, downtime and cables, such as 0.12."""
    tariff: float = Field(default=0.05, ge=0)
    """Revenue for each kWh, in any currency."""
    uncertainty: Uncertainty = Field(default_factory=dict)
    """Source: its standard deviation as a share of energy, such as `{power_curve: 0.03}`. Each widens P75 to P99."""

    @field_validator("shear", mode="before")
    @classmethod
    def _plausible_shear(cls, shear: Any) -> Any:
        if isinstance(shear, str) and (fraction := re.fullmatch(r"1 ?/ ?([1-9]\d*)", shear)):
            shear = 1 / int(fraction[1])
        if not isinstance(shear, str) and not (type(shear) in (int, float) and -1 < shear < 1):
            raise ValueError("give an exponent between -1 and 1, such as 0.14, or a dataset's name.")
        return shear

    @field_validator("spread", mode="before")
    @classmethod
    def _two_shares(cls, spread: Any) -> Any:
        pair = isinstance(spread, list | tuple) and len(spread) == 2
        if isinstance(spread, str) or (pair and all(type(x) in (int, float) and 0 <= x <= 1 for x in spread)):
            return spread
        raise ValueError("give two shares from 0 to 1, such as [0.2, 0.1] or [0, 0], or a dataset's name.")

    @field_validator("turbine")
    @classmethod
    def _known_turbine(cls, turbine: str | GenericTurbine | None) -> str | GenericTurbine | None:
        if isinstance(turbine, str) and (problem := unknown_turbine(turbine)):
            raise ValueError(f"'{turbine}' {problem}")
        return turbine

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.spacing and (self.count or self.farms):
            raise ValueError("`spacing` sets the number of turbines. Remove it, or `count` and `farms`.")
        if not self.farms and not (self.turbine and self.hub_height):
            raise ValueError("give `turbine` and `hub_height`, or a table of `farms`.")
        return self

    @model_validator(mode="after")
    def _one_density(self) -> Self:
        has_elevation = self.elevation is not None
        if self.air_density and (has_elevation or self.temperature):
            raise ValueError(TWO_DENSITIES)
        if self.temperature and not (has_elevation or self.farms):
            raise ValueError(NO_ELEVATION)
        return self

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        if isinstance(self.shear, str) and study.kind(self.shear).several_heights is False:
            yield (
                "shear",
                f"'{self.shear}' has one height, and two or more are needed. Name a dataset with "
                "`field: {column: height, ...}`, or set `shear` to a number.",
            )
        if isinstance(self.spread, str) and not study.kind(self.spread).spread:
            yield (
                "spread",
                f"'{self.spread}' has daily means only. Name sub-daily data with `keep_spread: true`.",
            )

    def makes(self, usual: Kind) -> Kind:
        return replace(usual, variables=("power",))

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        from sunwind.stages.energy.fleet import farms_table

        wind = size_of(self.driving(label)[0])
        places = len(farms_table(expand_paths([self.farms])[0])) if self.farms else wind.places
        steps = 1 if wind.layers % HOURS_A_DAY else HOURS_A_DAY
        return wind._replace(places=places, layers=3 * steps)

    def further_files(self) -> dict[str, list[str]]:
        if not self.farms:
            return {}
        from sunwind.stages.energy.fleet import curve_files

        return {"farms.curves": curve_files(expand_paths([self.farms])[0])}

    def files(self) -> Iterator[tuple[str, str]]:
        if isinstance(self.turbine, str) and is_curve_file(self.turbine):
            yield "turbine", self.turbine
        if self.farms:
            yield "farms", self.farms


STAGE = Stage(
    "energy",
    "turbines, with their energy and revenue",
    Energy,
    fit=Step("sunwind.stages.energy.steps:fit", ignores=("losses", "tariff", "uncertainty"), tiled=True),
    apply=Step("sunwind.stages.energy.steps:apply", ignores=("uncertainty",), tiled=True),
    summary=Step("sunwind.stages.energy.summary:summary"),
    summary_files=("energy.csv",),
    heeds=("wind",),
    is_fit=lambda dataset: "capacity" in dataset,
)
