"""What the cache holds, and the removal of entries."""

import re
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sunwind.inputs.download.cache import ENTRIES, HOST
from sunwind.inputs.download.environment import cache_folder
from sunwind.inputs.download.locks import LOCK, locked

UNKNOWN_HOST = "unknown"


class Entry(NamedTuple):
    folder: Path
    host: str
    size: int
    linked: int  # the bytes that a study's download folder shares
    used: float  # Unix time


class _Busy(Exception):
    pass


def entries() -> list[Entry]:
    """Only folders that are named as the cache names them: SUNWIND_CACHE may hold other things too."""
    found = []
    for folder in sorted((cache_folder() / ENTRIES).glob("*")):
        if re.fullmatch("[0-9a-f]{32}", folder.name) and folder.is_dir() and not folder.is_symlink():
            with suppress(FileNotFoundError):  # a running job has moved a file
                found.append(_entry(folder))
    return found


def _entry(folder: Path) -> Entry:
    states = [path.stat() for path in folder.rglob("*") if path.is_file() and path.name != LOCK]
    host = (folder / HOST).read_text(errors="replace") if (folder / HOST).is_file() else ""
    return Entry(
        folder,
        host or UNKNOWN_HOST,
        size=sum(state.st_size for state in states),
        linked=sum(state.st_size for state in states if state.st_nlink > 1),
        used=max(state.st_mtime for state in states or [folder.stat()]),
    )


def remove(entry: Entry) -> bool:
    """False if a job is downloading into it."""

    def give_way() -> None:
        raise _Busy

    try:
        with locked(entry.folder, give_way):
            for path in entry.folder.iterdir():
                if path.is_dir():
                    shutil.rmtree(path)
                elif path.name != LOCK:
                    path.unlink()
            with suppress(OSError):  # Windows removes no file that is open
                (entry.folder / LOCK).unlink()
    except _Busy:
        return False
    with suppress(OSError):  # a job that waited has begun to fill it again
        entry.folder.rmdir()
    return True
