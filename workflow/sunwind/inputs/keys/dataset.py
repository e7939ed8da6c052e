"""The keys of an entry under `datasets`."""

import zoneinfo
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictFloat, TypeAdapter, WrapValidator, field_validator, model_validator

from sunwind.core.keys import Name, Region, Text, Years
from sunwind.core.kind import HOUR, Kind
from sunwind.inputs.keys.origin import Origin
from sunwind.inputs.keys.service import Problems

NEVER_TOTALS = ("sfcWind", "tas", "psl", "zg")
PRESSURE_LEVELS = ("plev", "lev", "level", "pressure_level", "isobaricinhpa")


def _one_or_several(given: Any, either: Any) -> str | list[str]:
    """Errors speak only of the form that was given. A list of one is that one."""
    if not isinstance(given, list | tuple):
        return TypeAdapter(Name).validate_python(given)
    names = TypeAdapter(list[Name]).validate_python(given)
    if not names or len(set(names)) < len(names):
        raise ValueError("name each variable once, as in [rsds, sfcWind, tas].")
    return names if len(names) > 1 else names[0]


class Dataset(Origin):
    """Data to ingest. Give one of `path`, `url` and `source`."""

    variable: Annotated[Name | list[Name], WrapValidator(_one_or_several)]
    """The CMIP name of what it holds, or a list: rsds, rlds, sfcWind, psl, zg. Any other keeps its own units."""
    step: Literal["day", "hour"] = "day"
    """Whether to store daily or hourly means. Hours are stamped at their start, in UTC."""
    field: (
        Text
        | tuple[Text, Text]
        | Annotated[dict[Text, Annotated[float, Field(gt=0)]], Field(min_length=1)]
        | None
    ) = None
    """The variable or column in the file. For wind, also [eastward, northward], or a mast's {column: height}."""
    sites: Text | None = None
    """A table of `id`, `lat` and `lon`, for tables that give no coordinates."""
    select: dict[Text, StrictFloat | str | Annotated[list[StrictFloat | str], Field(min_length=1)]] = Field(
        default={}
    )
    """The level or member to read, such as {plev: 50000}. A list keeps several members or heights."""
    stamps: Literal["start", "middle", "end", "running"] | None = None
    """Where in its interval a time stamp lies, if the file cannot say. `running`: totals since 00 UTC."""
    units: Text | None = None
    """The units of the file's values. They override what the file says."""
    period: Years | None = None
    """[first year, last year] to keep."""
    region: Region | None = None
    """The box to keep, in place of the study's."""
    height: float | None = Field(default=None, gt=0)
    """Height of a wind above ground, in m. By default the file's, else 10."""
    utc_offset: float = Field(default=0, ge=-12, le=14)
    """Hours east of UTC of the day that sub-daily input is averaged over."""
    completeness: float = Field(default=1, gt=0, le=1)
    """The share of its steps that a day needs, or an hour if hours are kept. Gaps in rsds are filled by clearness."""
    repeats: Literal["first", "last"] | None = None
    """Which value to keep of a time that is given twice. By default the two must agree."""
    keep_spread: bool = False
    """For sub-daily wind: also store each day's standard deviation, for an energy task's `spread`."""
    time_zone: Annotated[float, Field(ge=-12, le=14)] | str | None = None
    """The clock of a table's sub-daily stamps that name none: hours east of UTC, or a name like Europe/Paris."""
    date_order: Literal["DMY", "MDY", "YMD"] | None = None
    """How to read a table's dates, if all are like 01/02/2020."""
    decimal: Literal[".", ","] | None = None
    """A table's decimal mark, if all its numbers are like 1.234 or 1,234."""

    @field_validator("date_order", mode="before")
    @classmethod
    def _any_case(cls, order: Any) -> Any:
        return order.upper() if isinstance(order, str) else order

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: float | str | None) -> float | str | None:
        if isinstance(zone, str) and zone not in zoneinfo.available_timezones():
            raise ValueError(
                f"'{zone}' is no time zone. Give hours east of UTC, or a name like Europe/Paris."
            )
        return zone

    @model_validator(mode="after")
    def _heights_of_wind(self) -> Self:
        if isinstance(self.field, dict) and "sfcWind" not in self.variables:
            raise ValueError("heights in `field` are for sfcWind. Name one column.")
        if self.keep_spread and "sfcWind" not in self.variables:
            raise ValueError("`keep_spread` is for sfcWind. Remove it.")
        if self.keep_spread and self.step == HOUR:
            raise ValueError("`keep_spread` is for a dataset of days. Remove it, or `step: hour`.")
        return self

    @model_validator(mode="after")
    def _keys_of_one_variable(self) -> Self:
        for key in ("field", "units"):
            if len(self.variables) > 1 and getattr(self, key) is not None:
                raise ValueError(
                    f"`{key}` describes one variable, but `variable` lists {len(self.variables)}. "
                    f"Make a separate dataset of each variable that needs its own `{key}`."
                )
        return self

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.variable,) if isinstance(self.variable, str) else tuple(self.variable)

    def each_variable(self) -> list["OneVariable"]:
        """What to read for each variable. Among several, heights are the wind's, and pressure levels are zg's."""
        if len(self.variables) == 1:
            return [OneVariable.model_construct(**dict(self))]
        each = []
        for variable in self.variables:
            select = {key: choice for key, choice in self.select.items() if self._selects(key, variable)}
            own: dict[str, Any] = {"variable": variable, "select": select, "one_of_several": True}
            if variable != "sfcWind":
                own |= {"height": None, "keep_spread": False}
            if self.stamps == "running" and variable in NEVER_TOTALS:
                own["stamps"] = None
            each.append(OneVariable.model_construct(**dict(self) | own))
        return each

    def _selects(self, key: str, variable: str) -> bool:
        owner = "sfcWind" if key.lower().startswith("height") else "zg" * (key.lower() in PRESSURE_LEVELS)
        return owner == variable or owner not in self.variables

    def service_problems(self) -> Problems:
        """(key, message) for each thing that a service needs of the dataset and does not get."""
        found: list[tuple[str, str]] = []
        for service in self.services():
            found += service.problems_together(self)
            for one in self.each_variable():
                found += service.problems(one)
        return iter(dict.fromkeys(found))

    def kind(self) -> Kind:
        listed = [
            key for key, choice in self.select.items() if isinstance(choice, list) and len(set(choice)) > 1
        ]
        heights = [key for key in listed if key.lower().startswith("height")]
        several_heights: bool | None = False
        if "sfcWind" in self.variables and self.height is None:
            in_columns = isinstance(self.field, dict) and len(set(self.field.values())) > 1
            several_heights = bool(in_columns or heights) or None
        return Kind(
            self.variables,
            step=self.step,
            members=len(listed) > len(heights),
            utc_offset=self.utc_offset,
            several_heights=several_heights,
            height=self.height,
            spread=self.keep_spread,
        )

    def files(self) -> Iterator[tuple[str, str]]:
        yield from super().files()
        if self.sites:
            yield "sites", self.sites


class OneVariable(Dataset):
    """The keys as a reader or a service gets them, for one variable at a time."""

    variable: Name
    one_of_several: bool = False
