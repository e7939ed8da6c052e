"""Downloads, kept for all studies as `downloads/<hash of the address>/<SHA-256>/<name>`.

A file's path thus says what it must hold, and a revised file never replaces one that a study links to.
"""

import errno
import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from sunwind.core.errors import InputError
from sunwind.core.progress import log
from sunwind.inputs.download.environment import cache_folder
from sunwind.inputs.download.failures import DownloadError, Offline
from sunwind.inputs.download.locks import workplace
from sunwind.inputs.download.manifest import Fetched
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.transfer import Transfer
from sunwind.inputs.download.transport import Transport
from sunwind.inputs.keys.remote import USERINFO

ENTRIES = "downloads"
HOST = "host"  # a file that names an entry's server, and whose time is that of the last use

Check = Callable[[Path], object]
Locate = Callable[[], str]


def cached(
    transport: Transport, remote: RemoteFile, check: Check | None = None, locate: Locate | None = None
) -> Fetched:
    """The cache's copy, downloaded first if there is no sound and fresh one.

    `check` sees a new download, and keeps it out of the cache by raising. `locate` gives the address of a
    file that the service must first be asked to make.
    """
    entry = entry_of(remote)

    def say_waiting() -> None:
        log.info("waiting for another job that is downloading %s", remote.name)

    try:
        # The first look takes no lock, so that a read-only cache serves what it has.
        if (found := _sound_copy(entry, remote)) and (transport.offline or not remote.is_stale(found.path)):
            return found
        if transport.offline:
            raise Offline(f"the cache lacks {remote.shown}.")
        try:
            with workplace(entry, say_waiting) as folder:
                if (found := _sound_copy(entry, remote)) and not remote.is_stale(found.path):
                    return found
                return _download(transport, folder / "partial", remote, check, locate)
        except (DownloadError, PermissionError) as error:
            if found is None:
                raise
            log.warning("using an old copy of %s, since it could not be renewed: %s", remote.name, error)
            return found
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            mend = "Free some space there, or set SUNWIND_CACHE to a folder on another disk."
        else:
            mend = "Set SUNWIND_CACHE to a folder that you may write to."
        raise InputError(
            f"cannot use the cache {cache_folder()}: {error.strerror or error}. {mend}"
        ) from None
    finally:
        with suppress(OSError, ValueError):
            (entry / HOST).write_text(urlsplit(remote.url).hostname or "")


def is_cached(remote: RemoteFile) -> bool:
    """Whether there is a copy, be it stale or corrupt."""
    return any(path.name == remote.name for path in entry_of(remote).glob("*/*"))


def entry_of(remote: RemoteFile) -> Path:
    # The whole query counts: a value that looks like a key, as in ?key=a.nc, may be what picks the file.
    address = USERINFO.sub(lambda login: login[0].partition(":")[0], remote.url.partition("#")[0], count=1)
    return cache_folder() / ENTRIES / hashlib.sha256((remote.identity or address).encode()).hexdigest()[:32]


def _sound_copy(entry: Path, remote: RemoteFile) -> Fetched | None:
    copies = (path for path in entry.glob("*/*") if path.name == remote.name)
    newest_first = sorted(copies, key=lambda path: path.stat().st_mtime_ns, reverse=True)
    # With no checksum to choose by, an older version must not stand in for a corrupt newer one.
    for path in newest_first if remote.checksum else newest_first[:1]:
        digests = remote.digests(path)
        if digests["sha256"] != path.parent.name:
            log.debug("the cached %s is corrupt", path)
        elif not remote.mismatch(digests):
            log.debug("found in the cache: %s", path)
            return Fetched(path, remote.shown, digests["sha256"])
    return None


def _download(
    transport: Transport, partial: Path, remote: RemoteFile, check: Check | None, locate: Locate | None
) -> Fetched:
    # A file without a name of its own is one of many small parts, whose caller reports the progress.
    log.log(logging.DEBUG if remote.title else logging.INFO, "downloading %s", remote.shown)
    sha256 = Transfer(transport, replace(remote, url=locate()) if locate else remote, partial).run()
    try:
        if check:
            check(partial)
    except InputError:
        partial.unlink()
        raise
    path = entry_of(remote) / sha256 / remote.name
    path.parent.mkdir(exist_ok=True)
    partial.replace(path)
    return Fetched(path, remote.shown, sha256)
