"""The keys that say where a dataset's files are."""

import hashlib
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from sunwind.study.base import Section, Text, one_or_more
from sunwind.study.remote import Sha256, Url, redacted


class Origin(Section):
    path: Annotated[list[Text], one_or_more(Text), Field(min_length=1)] | None = None
    """A file, a glob, a Zarr store, or a list of them. Relative paths start at the working directory."""
    url: Annotated[list[Url], one_or_more(Url), Field(min_length=1)] | None = None
    """An http(s) address of a file, or a list of them."""
    sha256: Annotated[list[Sha256], one_or_more(Sha256)] | None = None
    """The checksum of the file at `url`, or one for each."""

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise ValueError("give exactly one of `path` and `url`.")
        if self.sha256 is not None and len(self.sha256) != len(self.url or ()):
            raise ValueError("`sha256` needs one checksum for each entry of `url`. Add or remove some.")
        return self

    @property
    def is_remote(self) -> bool:
        return self.path is None

    def files(self) -> Iterator[tuple[str, str]]:
        return (("path", pattern) for pattern in self.path or ())

    def public_settings(self) -> dict[str, Any]:
        """For a job's parameters, which Snakemake keeps and reports: no secret of an address."""
        settings = self.model_dump(mode="json", exclude_defaults=True)
        return settings | ({"url": [redacted(url) for url in self.url]} if self.url else {})

    def download_signature(self) -> str:
        """Changes when other files are to be fetched."""
        return hashlib.sha256(self.model_dump_json(include={"url", "sha256"}).encode()).hexdigest()[:16]
