"""Bytes that wait in the scratch folder until they are needed."""

import tempfile
import weakref
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

MOST_BYTES_IN_MEMORY = 2**20


class Spill:
    """For one thread. The file has no name, and goes with this object. Without a folder it stays in memory."""

    def __init__(self, folder: Path | None) -> None:
        self.folder, self.size = folder, 0
        most, where = (MOST_BYTES_IN_MEMORY, str(folder)) if folder else (0, None)
        self._file = tempfile.SpooledTemporaryFile(most, dir=where)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def reserve(self, size: int) -> int:
        """Returns where the room starts."""
        self.size += size
        return self.size - size

    def write(self, start: int, content: bytes) -> None:
        if self.folder and self.size > MOST_BYTES_IN_MEMORY:
            self._file.rollover()
        self._file.seek(start)
        self._file.write(content)

    def append(self, content: bytes) -> int:
        self.write(start := self.reserve(len(content)), content)
        return start

    def read(self, start: int, size: int) -> bytes:
        self._file.seek(start)
        return self._file.read(size)

    def array(self, start: int, count: int, dtype: DTypeLike) -> np.ndarray:
        """Read-only."""
        return np.frombuffer(self.read(start, count * np.dtype(dtype).itemsize), dtype, count)
