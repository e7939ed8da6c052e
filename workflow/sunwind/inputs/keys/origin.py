"""The keys that say where a dataset's files are."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from sunwind.core.files import expand_paths
from sunwind.core.keys import Section, Text, one_or_more
from sunwind.inputs.keys.remote import Sha256, Url, redacted
from sunwind.inputs.keys.service import PLACEHOLDER, RemoteZarr, Service, Template
from sunwind.inputs.keys.source import Source


class Origin(Section):
    path: Annotated[list[Text], one_or_more(Text), Field(min_length=1)] | None = None
    """A file, a glob, a Zarr store, or a list of them. Relative paths start at the working directory."""
    url: Annotated[list[Url], one_or_more(Url), Field(min_length=1)] | None = None
    """An http(s) address of a file or a .zarr store, or a list of them. It may hold {year} or {station}."""
    sha256: Annotated[list[Sha256], one_or_more(Sha256)] | None = None
    """The checksum of the file at `url`, or one for each."""
    source: Source | None = None
    """A data service, as {service: NAME, ...}. docs/services.md describes them."""

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if [self.path, self.url, self.source].count(None) != 2:
            raise ValueError("give exactly one of `path`, `url` and `source`.")
        if self.services() and self.sha256 is not None:
            raise ValueError("`sha256` is for single files, not a service, a store or a template. Remove it.")
        if self.sha256 is not None and len(self.sha256) != len(self.url or ()):
            raise ValueError("`sha256` needs one checksum for each entry of `url`. Add or remove some.")
        return self

    @property
    def is_remote(self) -> bool:
        return self.path is None

    def files(self) -> Iterator[tuple[str, str]]:
        return (("path", pattern) for pattern in self.path or ())

    def services(self) -> list[Service]:
        """`source`, or what `url` is short for. Empty for local files and for plain addresses."""
        if self.source:
            return [self.source]
        urls = self.url or []
        if not any(_is_zarr(url) or PLACEHOLDER.search(url) for url in urls):
            return []
        return [
            RemoteZarr(service="zarr", url=url) if _is_zarr(url) else Template(service="template", url=url)
            for url in urls
        ]

    def public_settings(self) -> dict[str, Any]:
        """For a job's parameters, which Snakemake keeps and reports: no secret of an address."""
        return _without_secrets(self.model_dump(mode="json", exclude_defaults=True))

    def request_keys(self) -> set[str]:
        """The dataset's keys that shape what is asked of its services."""
        return {key for service in self.services() for key in service.request_keys(self)}

    def download_signature(self) -> str:
        """Changes when other files are to be fetched."""
        keys = self.request_keys()
        request = self.model_dump_json(include={"url", "sha256", "source", *keys} - {"sites"})
        digest = hashlib.sha256(request.encode())
        if "sites" in keys and (sites := getattr(self, "sites", None)):
            for file in expand_paths([sites]):
                digest.update(Path(file).read_bytes())
        return digest.hexdigest()[:16]


def _is_zarr(url: str) -> bool:
    return urlsplit(url).path.rstrip("/").lower().endswith(".zarr")


def _without_secrets(settings: dict[str, Any]) -> dict[str, Any]:
    for key in settings.keys() & {"url", "base_url", "catalog_url"}:
        given = settings[key]
        settings[key] = [redacted(url) for url in given] if isinstance(given, list) else redacted(given)
    return settings | ({"source": _without_secrets(settings["source"])} if "source" in settings else {})
