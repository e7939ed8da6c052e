"""What a service's adapter is given, and what it hands back."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sunwind.inputs.download.manifest import Fetched
from sunwind.inputs.download.remote_file import safe_name
from sunwind.inputs.download.transport import Transport
from sunwind.inputs.download.volume import Volume, log_volume
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.keys.remote import redacted


@dataclass(frozen=True)
class Order:
    spec: OneVariable
    transport: Transport  # holds no key
    mirror: Path | None
    scratch: Path
    announce: Callable[[Volume], None] = log_volume
    """An adapter calls this once, before it asks for data or needs a key. `sunwind check` stops it there."""

    @property
    def years(self) -> range:
        """For a service that requires `period`."""
        assert self.spec.period
        return range(self.spec.period[0], self.spec.period[1] + 1)

    def new_file(self, name: str) -> Path:
        """A free path for a file that the adapter writes itself."""
        path, number = self.scratch / safe_name(name), 1
        while path.exists():
            number += 1
            path = self.scratch / f"{number}_{safe_name(name)}"
        return path


@dataclass
class Delivery:
    files: list[Fetched] = field(default_factory=list)
    provenance: dict[str, Any] = field(default_factory=dict)
    """Versions, credit and licence, for the store's `inputs`."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Keys of the dataset that ingest must read differently. They may follow from the request keys only."""
    notes: list[str] = field(default_factory=list)
    """Warnings for the store."""

    def add_own(self, path: Path, url: str) -> None:
        """A file that was made here from the replies of `url`."""
        with path.open("rb") as file:
            self.files.append(Fetched(path, redacted(url), hashlib.file_digest(file, "sha256").hexdigest()))
