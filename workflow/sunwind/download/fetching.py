"""Look for a file in the mirror, then in the cache, then on the network."""

from pathlib import Path

from sunwind.download.cache import cached
from sunwind.download.failures import DownloadError
from sunwind.download.manifest import Fetched
from sunwind.download.remote_file import RemoteFile
from sunwind.download.transport import Transport
from sunwind.errors import InputError
from sunwind.job import log


def fetch(transport: Transport, remote: RemoteFile, mirror: Path | None) -> Fetched:
    """A checked local copy, which is the mirror's or the cache's own file: never write to it."""
    if path := in_mirror(remote, mirror):
        return _checked_mirror_file(remote, path)
    try:
        return cached(transport, remote)
    except DownloadError as error:
        place = f"the `mirror` folder, {mirror}" if mirror else "a folder, and name that folder as `mirror`"
        error.add(f"To do without the download, put '{remote.name}' in {place}.")
        raise


def in_mirror(remote: RemoteFile, mirror: Path | None) -> Path | None:
    if mirror is None:
        return None
    path = mirror.expanduser() / remote.name
    try:
        return path if path.is_file() else None
    except OSError as error:
        raise _unreadable(path, error) from None


def _checked_mirror_file(remote: RemoteFile, path: Path) -> Fetched:
    try:
        digests = remote.digests(path)
    except OSError as error:
        raise _unreadable(path, error) from None
    if mismatch := remote.mismatch(digests):
        raise InputError(
            f"the mirror's file {path} has the wrong checksum: {mismatch}. Replace the file, move it away "
            "to have it downloaded, or correct the checksum."
        )
    log.debug("found in the mirror: %s", path)
    return Fetched(path, remote.shown, digests["sha256"])


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot read the mirror's file {path}: {error.strerror}. Check its permissions.")
