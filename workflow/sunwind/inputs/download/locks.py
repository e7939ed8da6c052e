"""Keep two jobs from writing the same entry of the cache, also where the file system has no locks."""

import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from sunwind.core.locks import file_lock

LOCK = "lock"
UNFINISHED = "unfinished"


def locked(entry: Path, before_waiting: Callable[[], None]) -> AbstractContextManager[bool]:
    """Hold an entry of the cache. It yields False where locks are refused."""
    return file_lock(entry / LOCK, before_waiting)


@contextmanager
def workplace(entry: Path, before_waiting: Callable[[], None]) -> Iterator[Path]:
    """A folder that no other job writes to, with what an interrupted download has left."""
    with locked(entry, before_waiting) as held:
        if held:
            yield entry
            return
        # A rename succeeds for one job only. Any other starts afresh, and nobody waits for a killed job.
        own = entry / f"{UNFINISHED}.{uuid.uuid4().hex}"
        try:
            (entry / UNFINISHED).rename(own)
        except OSError:
            own.mkdir()
        try:
            yield own
        finally:
            with suppress(OSError):
                if any(own.iterdir()):
                    own.rename(entry / UNFINISHED)
            shutil.rmtree(own, ignore_errors=True)
