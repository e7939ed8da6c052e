"""Look for a file in the mirror, then in the cache, then on the network."""

from collections import Counter
from pathlib import Path

from sunwind.core.errors import InputError
from sunwind.core.progress import log
from sunwind.inputs.download.cache import Check, cached
from sunwind.inputs.download.failures import DownloadError
from sunwind.inputs.download.manifest import Fetched
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.transport import Transport


def fetch(
    transport: Transport, remote: RemoteFile, mirror: Path | None, check: Check | None = None
) -> Fetched:
    """A checked local copy, which is the mirror's or the cache's own file: never write to it."""
    if path := in_mirror(remote, mirror):
        return _checked_mirror_file(remote, path)
    try:
        return cached(transport, remote, check)
    except DownloadError as error:
        place = f"the `mirror` folder, {mirror}" if mirror else "a folder, and name that folder as `mirror`"
        error.add(f"To do without the download, put '{remote.name}' in {place}.")
        raise


def fetch_all(transport: Transport, remotes: list[RemoteFile], mirror: Path | None) -> list[Fetched]:
    by_address = {remote.url: remote for remote in remotes}
    addresses_with = Counter(remote.name for remote in by_address.values())
    for remote in remotes:
        if addresses_with[remote.name] > 1 and (path := in_mirror(remote, mirror)):
            raise InputError(
                f"several addresses end in '{remote.name}', and the mirror's {path} cannot stand for them "
                "all. Move it away to have them downloaded, or list your copies under `path`."
            )
    return [fetch(transport, remote, mirror) for remote in remotes]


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
