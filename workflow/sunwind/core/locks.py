"""Locks on files, between processes: on Windows too, and without failing where the file system has none."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

try:
    import fcntl
except ImportError:
    fcntl = None  # type: ignore[assignment]


def file_lock(path: Path, before_waiting: Callable[[], None] = lambda: None) -> AbstractContextManager[bool]:
    """Hold the lock of this name. It yields False where locks are refused, as on NFS without its lock service.

    The holder may remove the file.
    """
    return _flock(path, before_waiting) if fcntl else _windows_lock(path, before_waiting)


def shared_lock_refusal(path: Path) -> int | None:
    """The error number with which a reader's lock on this file is refused, if it is."""
    with path.open("rb") as file:
        try:
            if fcntl:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno
    return None


@contextmanager
def _flock(path: Path, before_waiting: Callable[[], None]) -> Iterator[bool]:
    """Where locks are refused, filelock would fail, or leave a marker file that outlives a killed job."""
    while True:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a") as file:
            held = True
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                before_waiting()
                fcntl.flock(file, fcntl.LOCK_EX)
            except OSError:
                held = False
            try:
                removed = not os.path.samestat(os.fstat(file.fileno()), path.stat())
            except FileNotFoundError:
                removed = True
            if not (held and removed):
                yield held
                return


@contextmanager
def _windows_lock(path: Path, before_waiting: Callable[[], None]) -> Iterator[bool]:
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        before_waiting()
        lock.acquire()
    try:
        yield True
    finally:
        lock.release()
