"""The keys of an entry under `datasets`."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from sunwind.study.base import Name, Region, Section, Text, Years, as_list

Texts = Annotated[list[Text], BeforeValidator(as_list), Field(min_length=1)]


class Dataset(Section):
    """Data to ingest. Give one of `path` and `url`."""

    variable: Name
    """The CMIP name of what it holds: rsds, rlds, sfcWind, psl or zg. Any other name keeps its own units."""
    path: Texts | None = None
    """A file, a glob, a Zarr store, or a list of them. Relative paths start at the working directory."""
    url: Texts | None = None
    """An http(s) address of a file, or a list of them."""
    sha256: Texts | None = None
    """The checksum of the file at `url`, or one for each."""
    field: Text | None = None
    """The variable's name in the file, where it cannot be told."""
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

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise ValueError("give exactly one of `path` and `url`.")
        return self

    @property
    def is_remote(self) -> bool:
        return self.path is None

    def files(self) -> Iterator[tuple[str, str]]:
        return (("path", pattern) for pattern in self.path or ())
