"""Has the C library keep freed memory for the next tile. Only jobs ask for it, as it holds for a whole process."""

import ctypes
import platform
from functools import cache

M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_THRESHOLD = -1, -2, -3
MEGABYTE = 2**20


@cache
def keep_freed_memory() -> None:
    """By default glibc hands each tile's arrays back to the system, and threads then queue to fault them in again."""
    if platform.libc_ver()[0] == "glibc":
        for option, megabytes in {M_MMAP_THRESHOLD: 32, M_TRIM_THRESHOLD: 256, M_TOP_PAD: 64}.items():
            ctypes.CDLL(None).mallopt(option, megabytes * MEGABYTE)
