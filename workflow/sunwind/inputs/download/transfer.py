"""Bring one file to disk, whole and checked, going on from where an earlier attempt or run stopped."""

import gzip
import re
import zlib
from pathlib import Path

import requests

from sunwind.core.progress import Progress, log
from sunwind.inputs.download.failures import DownloadError, HttpError
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.retries import retrying
from sunwind.inputs.download.transport import (
    BLOCK_BYTES,
    PAGE_START_BYTES,
    Transport,
    check_size,
    refuse_web_page,
)

LARGEST_FILE_BYTES = 500 * 10**9
GZIP_MAGIC = b"\x1f\x8b"


class Transfer:
    """The download of `remote` to `path`. The caller keeps other writers out of that folder."""

    def __init__(self, transport: Transport, remote: RemoteFile, path: Path) -> None:
        self.transport, self.remote, self.path = transport, remote, path
        # Exists only while `path` may be resumed, and holds the value for If-Range, if there is one.
        self.validator = path.with_name(f"{path.name}.validator")
        self.decoded = path.with_name(f"{path.name}.decoded")

    def run(self) -> str:
        """Returns the file's SHA-256."""
        return retrying(self._attempt, self._resumable_bytes)

    def _attempt(self) -> str:
        try:
            encoded, doubtful = self._receive()
        except HttpError as error:
            if error.status != 416 or not self._resumable_bytes():
                raise
            raise self._discarded("has no bytes beyond those fetched before.", transient=True) from None
        self.validator.unlink(missing_ok=True)
        try:
            return self._verified(encoded, doubtful)
        except DownloadError:
            self._discard()
            raise

    def _resumable_bytes(self) -> int:
        if not (self.path.exists() and self.validator.exists()):
            return 0
        # Without a validator, only a checksum would reveal halves of two versions.
        return self.path.stat().st_size if self.validator.stat().st_size or self.remote.checksum else 0

    def _receive(self) -> tuple[bool, bool]:
        """Returns whether the bytes are gzip-encoded, and whether a wrong checksum may be bad luck."""
        offset, headers = self._resumable_bytes(), {"Accept-Encoding": "identity"}
        if offset:
            headers["Range"] = f"bytes={offset}-"
            if validator := self.validator.read_text(encoding="latin-1"):
                headers["If-Range"] = validator
        with self.transport.open(self.remote.url, headers) as reply:
            encoded = self._is_encoded(reply)
            total: int | None
            if reply.status_code == 206:
                total = self._continued_total(reply, offset, headers.get("If-Range"), encoded)
            else:
                offset, total = 0, self._start_afresh(reply, encoded)
            self._append(reply, offset, total)
            open_ended = total is None and not reply.raw.chunked
        if open_ended and not (encoded or self.remote.checksum):
            log.warning("%s states no length, so a cut would go unseen. Set `sha256`.", self.remote.shown)
        return encoded, offset > 0 or open_ended

    def _is_encoded(self, reply: requests.Response) -> bool:
        encoding = reply.headers.get("Content-Encoding", "").strip().lower()
        if encoding in ("br", "zstd", "deflate", "compress"):
            raise self._discarded(f"came in the encoding '{encoding}', which was not asked for.")
        return encoding in ("gzip", "x-gzip")

    def _start_afresh(self, reply: requests.Response, encoded: bool) -> int | None:
        if reply.status_code != 200:
            raise DownloadError(f"{self.remote.shown} answered HTTP {reply.status_code}, not with the file.")
        self._discard()
        if not encoded:  # a server need not compress the same way twice
            self.validator.write_text(_validator(reply), encoding="latin-1")
        length = reply.headers.get("Content-Length", "")
        return int(length) if length.isdecimal() and not reply.raw.chunked else None

    def _continued_total(self, reply: requests.Response, offset: int, sent: str | None, encoded: bool) -> int:
        span = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", "").strip())
        # Some servers honour Range but not If-Range.
        changed = sent and _validator(reply) and sent not in (_validator(reply), _modified(reply))
        if not span or int(span[1]) != offset or changed or encoded:
            raise self._discarded("sent a part that does not continue the file.", transient=True)
        return int(span[2])

    def _append(self, reply: requests.Response, size: int, total: int | None) -> None:
        check_size(self.remote.url, total or 0, LARGEST_FILE_BYTES)
        progress = Progress(f"downloading {self.remote.name}", total - size if total else 0)
        with self.path.open("ab") as file:
            # Lengths and ranges count the bytes as sent, so nothing is decoded yet.
            for block in reply.raw.stream(BLOCK_BYTES, decode_content=False):
                size += file.write(block)
                progress.advance(len(block))
                if size > LARGEST_FILE_BYTES:
                    self._discard()
                    check_size(self.remote.url, size, LARGEST_FILE_BYTES)
        if total is not None and size != total:
            raise DownloadError(f"{self.remote.shown} sent {size} of {total} bytes.", transient=True)

    def _verified(self, encoded: bool, doubtful: bool) -> str:
        if encoded and self._encoding_is_a_wrapper():
            self._decode()
        start = _start(self.path)
        if not start:
            raise DownloadError(f"{self.remote.shown} sent an empty file. Check the address.")
        refuse_web_page(self.remote.url, start)
        digests = self.remote.digests(self.path)
        if mismatch := self.remote.mismatch(digests):
            raise DownloadError(
                f"{self.remote.shown} has the wrong checksum: {mismatch}. Check the address; if the file "
                "has been revised and you trust it, change the checksum.",
                transient=doubtful,
            )
        return digests["sha256"]

    def _encoding_is_a_wrapper(self) -> bool:
        """Servers also say `Content-Encoding: gzip` of a stored .gz file, which must stay as it is."""
        if not _start(self.path).startswith(GZIP_MAGIC):
            return False
        if self.remote.checksum:
            return self.remote.mismatch(self.remote.digests(self.path)) is not None
        return True

    def _decode(self) -> None:
        try:
            with gzip.open(self.path) as source, self.decoded.open("wb") as target:
                while block := source.read(BLOCK_BYTES):
                    target.write(block)
                    check_size(self.remote.url, target.tell(), LARGEST_FILE_BYTES)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise DownloadError(f"{self.remote.shown} sent a broken gzip stream.", transient=True) from None
        stored_as_gzip = self.remote.name.lower().endswith((".gz", ".tgz"))
        if stored_as_gzip and not _start(self.decoded).startswith(GZIP_MAGIC):
            self.decoded.unlink()
        else:
            self.decoded.replace(self.path)

    def _discard(self) -> None:
        for path in (self.validator, self.path, self.decoded):
            path.unlink(missing_ok=True)

    def _discarded(self, why: str, transient: bool = False) -> DownloadError:
        self._discard()
        return DownloadError(f"{self.remote.shown} {why}", transient=transient)


def _validator(reply: requests.Response) -> str:
    """If-Range takes a strong ETag or a date."""
    tag = reply.headers.get("ETag", "")
    return tag if tag and not tag.startswith("W/") else _modified(reply)


def _modified(reply: requests.Response) -> str:
    return reply.headers.get("Last-Modified", "")


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(PAGE_START_BYTES)
