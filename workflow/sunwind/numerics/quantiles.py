"""Empirical quantiles by season, and the piecewise linear map between two sets of them.

Quantiles are taken from windows centred on every fifth day of the year, and interpolated between those days.
Tables are (knot, level, cell).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sunwind.core.calendars import FEBRUARY_28, LEAP_SLOT, YEAR_LENGTH, Days
from sunwind.numerics.compiling import kernel
from sunwind.numerics.windows import fold_years

KNOT_STEP = 5
KNOTS = np.arange(0, YEAR_LENGTH, KNOT_STEP)
CELLS_AT_ONCE = 16  # the sorted windows then stay in the processor's cache


def window_quantiles(values: np.ndarray, days: Days, reach: int, probabilities: np.ndarray) -> np.ndarray:
    """Of windows of `reach` days on either side. One with no more than a year's data borrows from the next."""
    folded = fold_years(values.astype(np.float32), days)
    years, _, cells = folded.shape
    around, length = np.arange(-reach, YEAR_LENGTH + reach) % YEAR_LENGTH, 2 * reach + 1
    quantiles = np.empty((cells, len(KNOTS), len(probabilities)))
    for start in range(0, cells, CELLS_AT_ONCE):
        part = slice(start, start + CELLS_AT_ONCE)
        by_day = np.ascontiguousarray(folded[:, around, part].T)
        windows = sliding_window_view(by_day.reshape(len(by_day), -1), length * years, axis=1)
        ordered = np.array(windows[:, :: KNOT_STEP * years], order="C")
        ordered.sort(axis=-1)
        _read_quantiles(ordered, probabilities, length + 1, quantiles[part])
    if (empty := np.isnan(quantiles)).any():
        beside = np.fmax(np.roll(quantiles, 1, axis=1), np.roll(quantiles, -1, axis=1))
        quantiles = np.where(empty, beside, quantiles)
    return quantiles.transpose(1, 2, 0)


@kernel
def _read_quantiles(
    ordered: np.ndarray, probabilities: np.ndarray, fewest: int, quantiles: np.ndarray
) -> None:
    for cell in range(ordered.shape[0]):
        for knot in range(ordered.shape[1]):
            sample = ordered[cell, knot]
            size = len(sample)
            while size > 0 and np.isnan(sample[size - 1]):
                size -= 1
            for n, probability in enumerate(probabilities):
                rank = max(min(probability * size - 0.5, size - 1.0), 0.0)
                lower, upper = int(rank), min(int(rank) + 1, size - 1)
                between = sample[lower] + (rank - lower) * (sample[upper] - sample[lower])
                quantiles[cell, knot, n] = between if size >= fewest else np.nan


def map_in_place(values: np.ndarray, days: Days, source: np.ndarray, image: np.ndarray) -> np.ndarray:
    """Constant beyond the first and last level. A value that several levels share gets the middle of theirs."""
    order = np.argsort(days.slot, kind="stable")
    starts = np.searchsorted(days.slot[order], np.arange(LEAP_SLOT + 2))
    tables = (np.ascontiguousarray(table.transpose(0, 2, 1), dtype=np.float64) for table in (source, image))
    _map_in_place(values, order, starts, *tables)
    return values


@kernel
def _map_in_place(
    values: np.ndarray, order: np.ndarray, starts: np.ndarray, sources: np.ndarray, images: np.ndarray
) -> None:
    knots, cells, levels = sources.shape
    source, image = np.zeros(levels), np.zeros(levels)
    for slot in range(LEAP_SLOT + 1):
        position = (FEBRUARY_28 + 0.5 if slot == LEAP_SLOT else slot) / KNOT_STEP
        before, after, share = int(position), (int(position) + 1) % knots, position - int(position)
        for cell in range(cells):
            for n in range(levels):
                source[n] = sources[before, cell, n] + share * (
                    sources[after, cell, n] - sources[before, cell, n]
                )
                image[n] = images[before, cell, n] + share * (
                    images[after, cell, n] - images[before, cell, n]
                )
            for index in range(starts[slot], starts[slot + 1]):
                x = values[order[index], cell]
                above = 0
                for n in range(levels):  # counting vectorises; a bisection would mispredict
                    above += source[n] < x
                lower, upper = max(above - 1, 0), min(above, levels - 1)
                along = (x - source[lower]) / (source[upper] - source[lower]) if lower < upper else 0.0
                if source[upper] == x:
                    lower, along = upper, 0.5
                    while upper + 1 < levels and source[upper + 1] == x:
                        upper += 1
                known = not np.isnan(x + source[1] + image[1])
                values[order[index], cell] = (
                    image[lower] + along * (image[upper] - image[lower]) if known else np.nan
                )
