"""A file to fetch: its address, its local name and its checksum."""

import hashlib
import math
import re
import time
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from sunwind.core.errors import InputError
from sunwind.core.progress import Progress
from sunwind.inputs.keys.remote import redacted

ALGORITHMS = ("sha256", "sha512", "md5")
LONGEST_NAME_BYTES = 240
BLOCK_BYTES = 2**20


@dataclass(frozen=True)
class Checksum:
    algorithm: str
    digest: str

    def __post_init__(self) -> None:
        # Services write SHA256, SHA-512 and the like.
        object.__setattr__(self, "algorithm", self.algorithm.lower().replace("-", ""))
        object.__setattr__(self, "digest", self.digest.lower())
        if self.algorithm not in ALGORITHMS:
            raise InputError(f"cannot check a '{self.algorithm}' checksum, only {', '.join(ALGORITHMS)}.")


@dataclass(frozen=True)
class RemoteFile:
    url: str = field(repr=False)
    checksum: Checksum | None = None
    title: str | None = None  # a name for the file, where the address has none
    identity: str | None = field(default=None, repr=False)  # what the cache knows it by, if not by `url`
    keep_days: float = math.inf  # for what grows or changes: how long a cached copy serves
    settled: float = math.inf  # a copy fetched after this Unix time serves for ever

    @property
    def shown(self) -> str:
        return redacted(self.url)

    @property
    def name(self) -> str:
        last = urlsplit(self.url).path.rstrip("/").rpartition("/")[2]
        return safe_name(self.title or unquote(last.partition(";")[0]))

    def is_stale(self, path: Path) -> bool:
        fetched = path.stat().st_mtime
        return fetched < self.settled and time.time() - fetched > self.keep_days * 86400

    def digests(self, path: Path) -> dict[str, str]:
        """A local copy's SHA-256, and its digest by the checksum's algorithm, in one pass."""
        algorithms = {"sha256", self.checksum.algorithm if self.checksum else "sha256"}
        hashes = {name: hashlib.new(name, usedforsecurity=False) for name in algorithms}
        progress = Progress(f"checking {self.name}", path.stat().st_size)
        with path.open("rb") as file:
            while block := file.read(BLOCK_BYTES):
                for running in hashes.values():
                    running.update(block)
                progress.advance(len(block))
        return {name: running.hexdigest() for name, running in hashes.items()}

    def mismatch(self, digests: dict[str, str]) -> str | None:
        """How these digests differ from the checksum, if they do."""
        wanted = self.checksum
        if wanted is None or digests[wanted.algorithm] == wanted.digest:
            return None
        return f"its {wanted.algorithm} is {digests[wanted.algorithm]}, but {wanted.digest} is expected"


def safe_name(name: str) -> str:
    """One part of a path, neither hidden nor too long. A long name keeps its end, which tells the format."""
    plain = re.sub(r'[\x00-\x1f\x7f/\\*?"<>|]', "_", name)
    short = plain.encode(errors="replace")[-LONGEST_NAME_BYTES:].decode(errors="ignore")
    return short.lstrip(". ") or "download"
