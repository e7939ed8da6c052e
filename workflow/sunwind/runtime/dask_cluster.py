"""Sends a job's graphs to the Dask cluster that a study names, and says what became of a cluster that fails."""

import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any

from sunwind.core.errors import InputError
from sunwind.core.progress import log

SECONDS_TO_CONNECT = 15
SECONDS_BETWEEN_LOOKS = 5


@contextmanager
def computing_at(address: str | None) -> Iterator[None]:
    """Within the block, graphs go to that cluster. A job that builds none does not connect."""
    if not address or "dask" not in sys.modules:
        yield
        return
    from distributed import Client, KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    try:
        client = Client(address, timeout=SECONDS_TO_CONNECT)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {address}. Start one, mend `execution.scheduler`, or remove that key."
        ) from None
    log.debug("computing on the Dask cluster at %s", address)
    done = Event()
    Thread(target=_warn_while_empty, args=(client, address, done), daemon=True).start()
    try:
        yield
    except KilledWorker:
        raise InputError(
            f"the workers of the Dask cluster at {address} died again and again on one tile, most likely for lack "
            "of memory. Give each more memory or fewer threads, and run the same command again."
        ) from None
    except (CancelledError, CommClosedError, ClosedClientError):
        raise InputError(
            f"the Dask scheduler at {address} was lost during the job. Start it, and run the same command again."
        ) from None
    finally:
        done.set()
    client.close()


def _warn_while_empty(client: Any, address: str, done: Event) -> None:
    """Dask hands a dead worker's tiles to the others, but with none left it would wait without a word."""
    had_workers = True
    with suppress(Exception):  # the job itself reports a lost scheduler
        while not done.is_set():
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                log.warning("the Dask cluster at %s has no workers; waiting for one", address)
            had_workers = has_workers
            done.wait(SECONDS_BETWEEN_LOOKS)
