"""Lets a second thread work on one block while the first, which alone may touch HDF5, reads the next."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import dask

from sunwind.inputs.ingest.series import Window

Block = TypeVar("Block")
Result = TypeVar("Result")

MOST_VALUES = 6 * 2**20  # a larger block is not held beside the next


def overlapped(
    work: Callable[[Window, Block], Result],
    blocks: Iterable[tuple[Window, Block]],
    size: Callable[[Block], int],
) -> Iterator[Result]:
    """`work` sees one block at a time and in order, so its results and the first error are those of a plain loop."""
    has_threads = dask.config.get("num_workers", None) not in (None, 1)
    pending: list[Future[Result]] = []
    with ThreadPoolExecutor(1) as helper:
        try:
            for window, block in blocks:
                done = [pending.pop().result()] if pending else []
                if has_threads and size(block) <= MOST_VALUES:
                    pending.append(helper.submit(work, window, block))
                else:
                    done.append(work(window, block))
                yield from done
        except Exception:
            if pending and (earlier := pending.pop().exception()):
                raise earlier from None
            raise
        if pending:
            yield pending.pop().result()
