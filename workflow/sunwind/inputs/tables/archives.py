"""Unpack gzip, bzip2, xz and zip within limits. A member's own name never becomes a path."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from sunwind.core.errors import InputError

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
STREAMS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
DEEPEST = 3
MOST_MEMBERS = 100_000
MOST_BYTES = 64 * 10**9
# Past the first bytes, an archive may grow only so many times. Real tables grow 3 to 30 times.
FREE_BYTES = 200 * 10**6
MOST_GROWTH = 200
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, UnicodeError)


class Member(NamedTuple):
    name: str
    """For messages, such as `stations.zip/260.txt`."""
    path: Path
    packed: bool = False


@dataclass
class _Allowance:
    archive: str
    size: int
    members: int = MOST_MEMBERS

    def spend(self, size: int, members: int = 0) -> None:
        self.size, self.members = self.size - size, self.members - members
        if self.size < 0 or self.members < 0:
            raise InputError(
                f"{self.archive} unpacks beyond the limit: {MOST_GROWTH} times its size, "
                f"{MOST_BYTES // 10**9} GB or {MOST_MEMBERS:,} files. If you trust it, unpack it yourself."
            )


def head_of(path: Path, name: str) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(512)
    except OSError as error:
        raise InputError(f"{name} cannot be read ({error.strerror}). Check it and its permissions.") from None


def unpack(path: Path, folder: Path) -> Iterator[Member]:
    """The files inside, written to `folder`; or the file itself if it is no archive. Workbooks stay whole."""
    if path.is_dir():
        return iter([Member(path.name, path)])
    head_of(path, str(path))
    size = min(MOST_BYTES, max(FREE_BYTES, MOST_GROWTH * path.stat().st_size))
    return _unpack(Member(path.name, path), folder, _Allowance(path.name, size), 0)


def _unpack(member: Member, folder: Path, allowance: _Allowance, depth: int) -> Iterator[Member]:
    head = head_of(member.path, member.name)
    opener = next((opener for mark, opener in STREAMS.items() if head.startswith(mark)), None)
    if not opener and not head.startswith(ZIP):
        yield member
        return
    try:
        if not opener and _is_workbook(member):
            yield member
            return
        if depth == DEEPEST:
            raise InputError(f"{member.name} nests archives over the limit of {DEEPEST} deep. Unpack it.")
        if opener:
            with opener(member.path) as stream:
                inner = [member._replace(path=_copy(stream, folder, allowance))]
        else:
            inner = _unzip(member, folder, allowance)
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(
            f"{member.name} cannot be unpacked: it is truncated, damaged or encrypted ({error}). "
            "Fetch or copy it again."
        ) from None
    for one in inner:
        yield from _unpack(one, folder, allowance, depth + 1)


def _is_workbook(member: Member) -> bool:
    with zipfile.ZipFile(member.path) as archive:
        names = set(archive.namelist())
    if names & {"mimetype", "xl/workbook.bin"}:
        raise InputError(f"{member.name} is an OpenDocument or binary workbook. Save it as xlsx or CSV.")
    return "xl/workbook.xml" in names


def _unzip(member: Member, folder: Path, allowance: _Allowance) -> list[Member]:
    inner = []
    with zipfile.ZipFile(member.path) as archive:
        entries = archive.infolist()
        allowance.spend(declared := sum(entry.file_size for entry in entries), len(entries))
        allowance.size += declared  # counted again as it is written, since a header can lie
        for entry in sorted(entries, key=lambda entry: entry.filename):
            if entry.is_dir() or re.match(r"[.~]", PurePosixPath(entry.filename).name):
                continue
            with archive.open(entry) as stream:
                inner.append(
                    Member(f"{member.name}/{entry.filename}", _copy(stream, folder, allowance), True)
                )
    if not inner:
        raise InputError(f"{member.name} is an archive without files. Fetch or copy it again.")
    return inner


def _copy(stream: Any, folder: Path, allowance: _Allowance) -> Path:
    with tempfile.NamedTemporaryFile(dir=folder, prefix="unpacked-", delete=False) as file:
        while block := stream.read(2**20):
            allowance.spend(len(block))
            file.write(block)
    return Path(file.name)
