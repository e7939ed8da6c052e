"""What all services share, and the two that are only an address: a Zarr store and a template."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from sunwind.core.keys import Section, Text, one_or_more, suggest
from sunwind.core.kind import HOUR
from sunwind.inputs.keys.remote import Url, checked_url, over_https

Texts = Annotated[list[Text], one_or_more(Text), Field(min_length=1)]
Problems = Iterator[tuple[str, str]]

PLACEHOLDER = re.compile(r"\{(\w*)\}")
PLACEHOLDERS = {"year": "period", "station": "sites", "variable": "variable"}
EXAMPLES = {
    "period": "`period: [2001, 2020]`",
    "region": "`region: {lat: [52, 54], lon: [12, 14]}`, here or for the whole study",
    "sites": "`sites: sites.csv`, a table with the columns id, lat and lon",
}
CUT_KEYS = ("variable", "field", "select", "height", "stamps", "period", "region")


class Service(Section):
    """In the methods, `dataset` is the study's Dataset, with the study's region."""

    keys: ClassVar[tuple[str, ...]] = ("variable", "period")
    required: ClassVar[tuple[str, ...]] = ()
    variables: ClassVar[tuple[str, ...]] = ()  # what it has; empty for anything
    has_hours: ClassVar[bool] = False

    service: str

    def request_keys(self, dataset: Any) -> tuple[str, ...]:
        """The dataset's keys that shape the request."""
        return self.keys

    def required_keys(self, dataset: Any) -> tuple[str, ...]:
        return self.required

    def grid_of(self, dataset: Any) -> str:
        """A name for the grid of one variable, where the service has several grids."""
        return ""

    def problems_together(self, dataset: Any) -> Problems:
        """(key, message) for each reason why the dataset's variables cannot come as one dataset."""
        grids = {one.variable: self.grid_of(one) for one in dataset.each_variable()}
        if len(set(grids.values())) > 1:
            each = ", ".join(f"{variable} on {grid}" for variable, grid in grids.items())
            yield "variable", f"the service '{self.service}' has {each}. Make a dataset for each grid."

    def problems(self, dataset: Any) -> Problems:
        """(key, message) for each thing that the service needs of one variable's keys and does not get."""
        if dataset.step == HOUR and not self.has_hours:
            yield (
                "step",
                f"the service '{self.service}' delivers days only. Remove `step`, or take the hours from "
                "nasa-power, nsrdb, era5, open-meteo or knmi.",
            )
        for key in self.required_keys(dataset):
            if getattr(dataset, key) is None:
                yield key, f"the service '{self.service}' needs this. Add {EXAMPLES[key]}."
        named = "field" in self.keys and isinstance(dataset.field, str)
        if self.variables and dataset.variable not in self.variables and not named:
            mend = "Give the service's own name as `field`." if "field" in self.keys else "Choose another."
            if dataset.one_of_several and "field" in self.keys:
                mend = f"Make a dataset of {dataset.variable} alone, with the service's own name as `field`."
            yield "variable", f"the service '{self.service}' has {', '.join(self.variables)}. {mend}"


class Addressed(Service):
    has_hours = True  # if the user's files do

    url: Text
    """The address. gs:// and s3:// name public buckets, which are read over HTTPS."""
    base_url: Url | None = None
    """Put in front of `url`, which is then a path."""

    @property
    def address(self) -> str:
        return (
            f"{self.base_url.rstrip('/')}/{self.url.lstrip('/')}" if self.base_url else over_https(self.url)
        )

    @model_validator(mode="after")
    def _sound_address(self) -> Self:
        checked_url(self.address)
        return self


class RemoteZarr(Addressed):
    """A Zarr store with consolidated metadata. Only the chunks that the dataset needs are fetched."""

    keys = CUT_KEYS

    service: Literal["zarr"]
    """`zarr`."""


class Template(Addressed):
    """Files whose `url` holds {year}, {station} or {variable}."""

    service: Literal["template"]
    """`template`."""
    stations: Texts | None = None
    """The values of {station}. By default the ids in the dataset's `sites`."""

    @model_validator(mode="after")
    def _known_placeholders(self) -> Self:
        for name in PLACEHOLDER.findall(self.url):
            if name not in PLACEHOLDERS:
                raise ValueError(f"`url` holds {{{name}}}. {suggest(name, PLACEHOLDERS, 'placeholders')}")
        return self

    def required_keys(self, dataset: Any) -> tuple[str, ...]:
        keys = {PLACEHOLDERS[name] for name in PLACEHOLDER.findall(self.url)}
        return tuple(sorted(keys - {"sites"} if self.stations else keys))

    def request_keys(self, dataset: Any) -> tuple[str, ...]:
        keys = self.required_keys(dataset)
        return (*keys, "region") if "sites" in keys else keys
