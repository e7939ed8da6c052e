"""Quantile mapping between the empirical distributions of value / bound.

Quantiles are taken from 25-day windows centred on every fifth day, and interpolated between those days.
The map is linear between quantiles, and runs on to (0, 0) and (1, 1), so it is monotone and keeps the bounds.
"""

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view

from sunwind.calendars import FEBRUARY_28, LEAP_SLOT, YEAR_LENGTH
from sunwind.radiation.series import DAILY_REACH, Series
from sunwind.windows import fold_years

KNOT_STEP = 5
KNOTS = np.arange(0, YEAR_LENGTH, KNOT_STEP)
PROBABILITIES = (np.arange(50) + 0.5) / 50
FEWEST_VALUES = 2 * DAILY_REACH + 2  # more than one year gives a window
CELLS_AT_ONCE = 16  # the sorted windows then stay in the processor's cache


def fractions(series: Series, bound: np.ndarray) -> np.ndarray:
    fraction = series.each_day(np.maximum(bound, 1e-30))
    return np.clip(np.divide(series.values, fraction, out=fraction), 0, 1, out=fraction)


def window_quantiles(series: Series, bound: np.ndarray) -> np.ndarray:
    """(knot, probability, cell). A knot with too little data borrows from the knot beside it."""
    folded = fold_years(fractions(series, bound).astype(np.float32), series.days)
    years, _, cells = folded.shape
    around = np.arange(-DAILY_REACH, YEAR_LENGTH + DAILY_REACH) % YEAR_LENGTH
    quantiles = np.empty((cells, len(KNOTS), len(PROBABILITIES)))
    for start in range(0, cells, CELLS_AT_ONCE):
        part = slice(start, start + CELLS_AT_ONCE)
        by_day = np.ascontiguousarray(folded[:, around, part].T)
        line = by_day.reshape(len(by_day), -1)
        windows = sliding_window_view(line, (2 * DAILY_REACH + 1) * years, axis=1)[:, :: KNOT_STEP * years]
        ordered = np.array(windows, order="C")
        ordered.sort(axis=-1)
        _read_quantiles(ordered, PROBABILITIES, quantiles[part])
    if (empty := np.isnan(quantiles)).any():
        beside = np.fmax(np.roll(quantiles, 1, axis=1), np.roll(quantiles, -1, axis=1))
        quantiles = np.where(empty, beside, quantiles)
    return quantiles.transpose(1, 2, 0)


@njit(nogil=True, cache=True)
def _read_quantiles(ordered: np.ndarray, probabilities: np.ndarray, quantiles: np.ndarray) -> None:
    for cell in range(ordered.shape[0]):
        for knot in range(ordered.shape[1]):
            sample = ordered[cell, knot]
            size = len(sample)
            while size > 0 and np.isnan(sample[size - 1]):
                size -= 1
            if size < FEWEST_VALUES:
                quantiles[cell, knot] = np.nan
                continue
            for n, probability in enumerate(probabilities):
                rank = max(min(probability * size - 0.5, size - 1.0), 0.0)
                lower = int(rank)
                upper = min(lower + 1, size - 1)
                quantiles[cell, knot, n] = sample[lower] + (rank - lower) * (sample[upper] - sample[lower])


def transfer(
    series: Series, model_bound: np.ndarray, model: np.ndarray, target_bound: np.ndarray, target: np.ndarray
) -> np.ndarray:
    """The corrected values, before limits. `model` and `target` come from `window_quantiles`."""
    slot = series.days.slot
    order = np.argsort(slot, kind="stable")
    starts = np.searchsorted(slot[order], np.arange(LEAP_SLOT + 2))
    tables = (np.ascontiguousarray(table.transpose(0, 2, 1), dtype=np.float64) for table in (model, target))
    mapped = fractions(series, model_bound)
    _map_in_place(mapped, order, starts, *tables)
    mapped *= series.each_day(target_bound)
    return mapped


@njit(nogil=True, cache=True, error_model="numpy")
def _map_in_place(
    fraction: np.ndarray, order: np.ndarray, starts: np.ndarray, model: np.ndarray, target: np.ndarray
) -> None:
    knots, cells, levels = model.shape
    source, image = np.zeros(levels + 2), np.zeros(levels + 2)
    source[-1] = image[-1] = 1.0
    for slot in range(LEAP_SLOT + 1):
        position = (FEBRUARY_28 + 0.5 if slot == LEAP_SLOT else slot) / KNOT_STEP
        before, after, share = int(position), (int(position) + 1) % knots, position - int(position)
        for cell in range(cells):
            for n in range(levels):
                source[n + 1] = (1 - share) * model[before, cell, n] + share * model[after, cell, n]
                image[n + 1] = (1 - share) * target[before, cell, n] + share * target[after, cell, n]
            for index in range(starts[slot], starts[slot + 1]):
                x = fraction[order[index], cell]
                below = 0
                for n in range(1, levels + 1):  # counting vectorises; a bisection would mispredict
                    below += source[n] < x
                along = (x - source[below]) / (source[below + 1] - source[below]) if x != 0 else 0.0
                mapped = image[below] + along * (image[below + 1] - image[below])
                fraction[order[index], cell] = np.nan if np.isnan(source[1]) else mapped
