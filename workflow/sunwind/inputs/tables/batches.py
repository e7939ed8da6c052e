"""The cells of a table, kept in batches of rows from which one column can be read alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunwind.inputs.tables.spill import Spill

BETWEEN = "\x00"  # no table holds it


class Batch(NamedTuple):
    spill: Spill
    rows: int
    edges: np.ndarray
    """Where in `spill` the line numbers start, then each column, and where the last one ends."""

    def lines(self) -> np.ndarray:
        return self.spill.array(int(self.edges[0]), self.rows, np.int64)

    def cells(self, column: int) -> list[str]:
        start, stop = self.edges[column + 1 : column + 3].tolist()
        return self.spill.read(start, stop - start).decode().split(BETWEEN)[: self.rows]


def store(spill: Spill, lines: np.ndarray, columns: Sequence[np.ndarray]) -> Batch:
    parts = [lines.astype(np.int64).tobytes(), *(BETWEEN.join(cells.tolist()).encode() for cells in columns)]
    return Batch(spill, len(lines), spill.append(b"".join(parts)) + np.cumsum([0, *map(len, parts)]))
