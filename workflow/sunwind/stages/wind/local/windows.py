"""Reads the windows of a series."""

import numpy as np

from sunwind.stages.wind.kernels.record import Record
from sunwind.store.series import SeriesReader


class WindowReader:
    """Holds the knots in memory, as every window has them and they lie all over the store."""

    def __init__(self, reader: SeriesReader, knots: np.ndarray, years: tuple[int, int] | None = None) -> None:
        self.reader = reader
        self.rows = reader.rows(years)
        self.days = reader.days[self.rows]
        self.knots = knots
        self.at_knots = reader.read(knots, self.rows)

    def read(self, cells: np.ndarray) -> Record:
        """Read the speeds of some cells. A negative speed counts as calm."""
        values = np.empty((len(self.days), len(cells)))
        known = len(self.knots) if np.array_equal(cells[: len(self.knots)], self.knots) else 0
        values[:, :known] = self.at_knots[:, :known]
        if known < len(cells):
            values[:, known:] = self.reader.read(cells[known:], self.rows)
        return Record(np.maximum(values, 0, out=values), self.days)
