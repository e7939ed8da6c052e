"""Keep two jobs from writing the same entry of the cache, also where the file system has no locks."""

import fcntl
import os
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

LOCK = "lock"
UNFINISHED = "unfinished"


@contextmanager
def locked(entry: Path, before_waiting: Callable[[], None]) -> Iterator[bool]:
    """Yields False where locks are refused, as on NFS without its lock service or on Cray's DVS."""
    while True:
        entry.mkdir(parents=True, exist_ok=True)
        with (entry / LOCK).open("a") as file:
            held = True
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                before_waiting()
                fcntl.flock(file, fcntl.LOCK_EX)
            except OSError:
                held = False
            try:
                pruned = not os.path.samestat(os.fstat(file.fileno()), (entry / LOCK).stat())
            except FileNotFoundError:
                pruned = True
            if not (held and pruned):
                yield held
                return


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
