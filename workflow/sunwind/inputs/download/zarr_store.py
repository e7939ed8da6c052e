"""A read-only Zarr store over the shared transport and cache. Only HTTP 404 means an absent chunk."""

import json
from collections.abc import AsyncIterator, Iterable
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from zarr.abc.store import ByteRequest, OffsetByteRequest, RangeByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from sunwind.inputs.download.cache import cached
from sunwind.inputs.download.failures import DownloadError, HttpError, NotFoundError, Offline
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.transport import Transport
from sunwind.inputs.keys.remote import redacted

METADATA = {".zmetadata": 2, "zarr.json": 3}


class RemoteStore(Store):
    """Requests block Zarr's one I/O thread, so the transport sees them one at a time."""

    supports_writes = supports_deletes = supports_listing = False

    def __init__(self, transport: Transport, url: str, keep_days: float) -> None:
        super().__init__(read_only=True)
        self.transport, self.url = transport, url
        self.recent: dict[str, Path | None] = {}  # the chunks asked for since the caller cleared this
        self.failure: DownloadError | None = None
        self.format, self.version, self.documents = self._metadata(keep_days)

    def _address(self, key: str) -> str:
        parts = urlsplit(self.url)
        return parts._replace(path=f"{parts.path.rstrip('/')}/{quote(key)}").geturl()

    def _metadata(self, keep_days: float) -> tuple[int, str, dict[str, bytes]]:
        refusal: HttpError | Offline | None = None
        for name, zarr_format in METADATA.items():
            remote = RemoteFile(self._address(name), title="metadata", keep_days=keep_days)
            try:
                file = cached(self.transport, remote, self._consolidated)
            except Offline as error:
                refusal = error
                continue
            except HttpError as error:
                # A bucket that may not be listed answers 403 for the format that it lacks.
                if error.status not in (403, 404):
                    raise
                refusal = refusal or (error if error.status == 403 else None)
                continue
            documents = {name: file.path.read_bytes()}
            if zarr_format == 2:
                inner = self._consolidated(file.path)
                documents |= {key: json.dumps(inner.get(key, {})).encode() for key in (".zgroup", ".zattrs")}
            return zarr_format, file.sha256, documents
        raise refusal or self._no_store()

    def _consolidated(self, path: Path) -> dict[str, Any]:
        try:
            document = json.loads(path.read_bytes())
            return dict(document.get("consolidated_metadata", document)["metadata"])
        except (ValueError, KeyError, TypeError, AttributeError):
            raise self._no_store() from None

    def _no_store(self) -> DownloadError:
        return DownloadError(
            f"{redacted(self.url)} is no Zarr store with consolidated metadata. Check the address, or copy "
            "the store and name it as `path`."
        )

    def _chunk(self, key: str) -> Path | None:
        if self.failure:  # Zarr has queued the other chunks already
            raise self.failure
        if key not in self.recent:
            # When a store grows, its last chunks change along with its metadata.
            address = self._address(key)
            remote = RemoteFile(address, title="chunk", identity=f"{address} {self.version}")
            try:
                self.recent[key] = cached(self.transport, remote).path
            except NotFoundError:
                self.recent[key] = None
            except DownloadError as error:
                self.failure = error
                raise
        return self.recent[key]

    def forget_recent(self) -> None:
        """Drop chunks that could not be decoded from the cache."""
        for path in filter(None, self.recent.values()):
            path.unlink(missing_ok=True)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        if key in self.documents:
            return prototype.buffer.from_bytes(self.documents[key])
        if (path := self._chunk(key)) is None:
            return None
        start, length = 0, -1
        if isinstance(byte_range, RangeByteRequest):
            start, length = byte_range.start, byte_range.end - byte_range.start
        elif isinstance(byte_range, OffsetByteRequest):
            start = byte_range.offset
        elif byte_range is not None:
            start = max(path.stat().st_size - byte_range.suffix, 0)
        with path.open("rb") as file:
            file.seek(start)
            return prototype.buffer.from_bytes(file.read(length))

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, byte_range) for key, byte_range in key_ranges]

    async def exists(self, key: str) -> bool:
        return key in self.documents or self._chunk(key) is not None

    def __eq__(self, other: object) -> bool:
        return self is other

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()

    async def delete(self, key: str) -> None:
        self._check_writable()

    def list(self) -> AsyncIterator[str]:
        raise NotImplementedError("HTTP cannot list a store")

    def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        return self.list()

    def list_dir(self, prefix: str) -> AsyncIterator[str]:
        return self.list()
