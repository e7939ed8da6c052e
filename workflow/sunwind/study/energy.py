"""The keys of a task under `energy`."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from sunwind.study.base import Label, Need, Task, Text, suggest

DEFAULT_SPREAD = (0.2, 0.1)
HIGHEST_HUB = 400

Share = Annotated[float, Field(ge=0, le=1)]


@cache
def packaged_curves() -> dict[str, Path]:
    """The tables of turbine-models by name, found without importing it. Normalised curves have no size."""
    package = find_spec("turbine_models")
    files = Path(package.origin).parent.glob("data/*/*.csv") if package and package.origin else ()
    return {file.stem: file for file in sorted(files) if "normalized" not in file.stem.lower()}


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


class Energy(Task):
    """Turn wind speed into the power, energy and revenue of turbines."""

    not_for_fit: ClassVar[frozenset[str]] = Task.not_for_fit | {"losses", "tariff"}

    wind: Text
    """The present's wind speed, at a known height."""
    apply: dict[Label, Text] = Field(default_factory=dict)
    """Label: a wind on the same places. Each drives the same turbines, and becomes `<task>.<label>`."""
    shear: float | Text = 1 / 7
    """The power law's exponent, or a dataset with several heights to fit it from."""
    spread: tuple[Share, Share] | Text = DEFAULT_SPREAD
    """The standard deviation within a day, as [share of the long-term mean, share of the day's mean], or a
    dataset with `keep_spread` to fit it from."""
    turbine: Text | None = None
    """A power curve: a name from turbine-models, or a table of wind speed and power."""
    hub_height: float | None = Field(default=None, gt=0, le=HIGHEST_HUB)
    """In m above ground."""
    count: int | None = Field(default=None, ge=1)
    """Turbines at each place. By default 1."""
    spacing: float | None = Field(default=None, ge=1, le=100)
    """In place of `count`: fill each grid cell with turbines this many rotor diameters apart."""
    farms: Text | None = None
    """A table of farms: `place` or `lat` and `lon`, `turbine`, `hub_height`, `count`. The keys fill its blanks."""
    rotor_diameter: float | None = Field(default=None, gt=0)
    """In m, for `spacing`. By default the packaged turbine's."""
    cut_out: float | None = Field(default=None, gt=0, le=50)
    """The speed in m s-1 above which turbines stop. By default the packaged one, or where a curve's power ends."""
    losses: float = 0
    """The share of energy that is lost to wakes, downtime and cables, such as 0.12."""
    tariff: float = Field(default=0.05, ge=0)
    """Revenue for each kWh, in any currency."""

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

    @field_validator("losses")
    @classmethod
    def _a_share(cls, losses: float) -> float:
        if not 0 <= losses < 1:
            raise ValueError("give a share from 0 to below 1: 0.12 stands for 12 %.")
        return losses

    @field_validator("turbine")
    @classmethod
    def _known_turbine(cls, turbine: str | None) -> str | None:
        if turbine is not None and (problem := unknown_turbine(turbine)):
            raise ValueError(f"'{turbine}' {problem}")
        return turbine

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.spacing and (self.count or self.farms):
            raise ValueError("`spacing` sets the number of turbines. Remove it, or `count` and `farms`.")
        if not self.farms and not (self.turbine and self.hub_height):
            raise ValueError("give `turbine` and `hub_height`, or a table of `farms`.")
        return self

    def main_input(self) -> str:
        return self.wind

    def output_variable(self, variable: str) -> str:
        return "power"

    def needs(self, variable: str) -> Iterator[Need]:
        roles = {"wind": self.wind, "shear": self.shear, "spread": self.spread}
        roles |= {f"apply.{label}": dataset for label, dataset in self.apply.items()}
        return (Need(key, name, ("sfcWind",)) for key, name in roles.items() if isinstance(name, str))

    def files(self) -> Iterator[tuple[str, str]]:
        if self.turbine and is_curve_file(self.turbine):
            yield "turbine", self.turbine
        if self.farms:
            yield "farms", self.farms

    def written_files(self) -> list[str]:
        return ["energy.csv"]
