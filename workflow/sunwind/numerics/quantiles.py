"""Empirical quantiles by season, and the piecewise linear map between two sets of them.

Quantiles are taken from windows centred on every fifth day of the year, and interpolated between those days.
Tables are (knot, level, cell).
"""

import numpy as np

from sunwind.core.calendars import FEBRUARY_28, LEAP_SLOT, YEAR_LENGTH, Days
from sunwind.numerics.compiling import kernel
from sunwind.numerics.networks import LANES, Network, copy_row, merging, run_network

KNOT_STEP = 5
KNOTS = np.arange(0, YEAR_LENGTH, KNOT_STEP)
CELLS_AT_ONCE = 32  # their tables for one day then stay in the processor's first cache
TIMES_AT_ONCE = 16
CACHE_LINE = 64  # bytes


def window_quantiles(values: np.ndarray, days: Days, reach: int, probabilities: np.ndarray) -> np.ndarray:
    """Of windows of `reach` days on either side. One with no more than a year's data borrows from the next.

    Windows overlap, so the days from one knot to the next are sorted once, and a window merges some of these groups.
    """
    year = np.unique(days.year, return_inverse=True)[1]
    years = int(year.max()) + 1
    row_of = np.full((YEAR_LENGTH + 1, years), len(year))
    row_of[days.slot, year] = np.arange(len(year))
    groups = np.roll(row_of[:YEAR_LENGTH], reach, axis=0).reshape(len(KNOTS), -1)
    size = groups.shape[1]
    whole, further_days = divmod(2 * reach + 1, KNOT_STEP)
    networks = merging((1,) * size), merging((size,) * whole + (1,) * (further_days * years))
    quantiles = np.empty((len(KNOTS), len(probabilities), values.shape[1]))
    rows = _aligned_rows(max(len(networks[1].ranks), size))
    strips = _strips(np.ascontiguousarray(values))
    _window_quantiles(strips, groups, *networks, rows, probabilities, 2 * reach + 2, quantiles)
    if (empty := np.isnan(quantiles)).any():
        beside = np.fmax(np.roll(quantiles, 1, axis=0), np.roll(quantiles, -1, axis=0))
        quantiles = np.where(empty, beside, quantiles)
    return quantiles


def _aligned_rows(count: int) -> np.ndarray:
    """A row that lay across two cache lines would take twice as long to store."""
    room = np.empty((count + 1) * LANES, dtype=np.float32)
    start = -room.ctypes.data % CACHE_LINE // room.itemsize
    return room[start : start + count * LANES].reshape(count, LANES)


@kernel
def _strips(values: np.ndarray) -> np.ndarray:
    """Regroup as (strip, time, LANES), so that one strip's days lie close in memory. The last time is all missing."""
    times, cells = values.shape
    strips = np.empty((-(-cells // LANES), times + 1, LANES), dtype=np.float32)
    for start in range(0, times + 1, TIMES_AT_ONCE):
        for strip in range(len(strips)):
            for time in range(start, min(start + TIMES_AT_ONCE, times + 1)):
                known = min(LANES, cells - strip * LANES) if time < times else 0
                for lane in range(known):
                    strips[strip, np.uintp(time), lane] = values[
                        np.uintp(time), np.uintp(strip * LANES + lane)
                    ]
                for lane in range(known, LANES):
                    strips[strip, time, lane] = np.nan
    return strips


@kernel
def _window_quantiles(
    strips: np.ndarray,
    groups: np.ndarray,
    sort_group: Network,
    sort_window: Network,
    rows: np.ndarray,
    probabilities: np.ndarray,
    fewest: int,
    quantiles: np.ndarray,
) -> None:
    knots, size = groups.shape
    whole, further = divmod(len(sort_window.ranks), size)
    ordered = np.empty((knots * size, LANES), dtype=np.float32)
    counts = np.empty((knots, LANES), dtype=np.int32)
    count = np.empty(LANES, dtype=np.int32)
    for strip in range(len(strips)):
        first = strip * LANES
        for group in range(knots):
            _gather(strips[strip], groups[group], rows, counts[group])
            run_network(rows, sort_group.pairs)
            for rank in range(size):
                copy_row(rows, sort_group.ranks[rank], ordered, group * size + rank)
        for knot in range(knots):
            _gather(strips[strip], groups[(knot + whole) % knots][:further], rows[whole * size :], count)
            for part in range(whole):
                group = (knot + part) % knots
                for lane in range(LANES):
                    count[lane] += counts[group, lane]
                for rank in range(size):
                    copy_row(ordered, group * size + rank, rows, part * size + rank)
            run_network(rows, sort_window.pairs)
            sizes = count[: quantiles.shape[2] - first]
            _read_quantiles(rows, sort_window.ranks, sizes, probabilities, fewest, quantiles[knot], first)


@kernel
def _gather(strip: np.ndarray, times: np.ndarray, rows: np.ndarray, count: np.ndarray) -> None:
    """Copy these times, and count their values. What is missing becomes infinite, and so sorts last."""
    for row in range(len(times)):
        copy_row(strip, times[row], rows, row)
    flat = rows[: len(times)].reshape(-1)
    missing = 0
    for index in range(len(flat)):
        missing += np.isnan(flat[index])
    for lane in range(LANES):
        count[lane] = len(times)
    for index in range(len(flat) if missing else 0):
        gap = np.isnan(flat[index])
        count[index % LANES] -= gap
        flat[index] = np.inf if gap else flat[index]


@kernel
def _read_quantiles(
    rows: np.ndarray,
    ranks: np.ndarray,
    sizes: np.ndarray,
    probabilities: np.ndarray,
    fewest: int,
    quantiles: np.ndarray,
    first: int,
) -> None:
    for n, probability in enumerate(probabilities):
        last_size = -1
        for lane in range(len(sizes)):
            size = sizes[lane]
            if size != last_size:  # without gaps, all lanes have the same ranks
                last_size = size
                rank = max(min(probability * size - 0.5, size - 1.0), 0.0)
                lower = ranks[int(rank)]
                upper = ranks[min(int(rank) + 1, size - 1)]
                along = rank - int(rank) if size >= fewest else np.nan
            quantiles[n, np.uintp(first + lane)] = rows[lower, lane] + along * (
                rows[upper, lane] - rows[lower, lane]
            )


def map_in_place(values: np.ndarray, days: Days, source: np.ndarray, image: np.ndarray) -> np.ndarray:
    """Constant beyond the first and last level. A value that several levels share gets the middle of theirs."""
    order = np.argsort(days.slot, kind="stable")
    starts = np.searchsorted(days.slot[order], np.arange(LEAP_SLOT + 2))
    tables = (np.ascontiguousarray(table, dtype=np.float64) for table in (source, image))
    _map_in_place(values, order, starts, *tables)
    return values


@kernel
def _map_in_place(
    values: np.ndarray, order: np.ndarray, starts: np.ndarray, sources: np.ndarray, images: np.ndarray
) -> None:
    knots, levels, cells = sources.shape
    source = np.full(
        (2 ** (int(np.log2(levels + 0.5)) + 1), CELLS_AT_ONCE), np.inf
    )  # so that it can be halved
    image = np.zeros((levels, CELLS_AT_ONCE))
    given = np.zeros((np.diff(starts).max(), CELLS_AT_ONCE))
    for slot in range(LEAP_SLOT + 1):
        position = (FEBRUARY_28 + 0.5 if slot == LEAP_SLOT else slot) / KNOT_STEP
        before = int(position)
        after = (before + 1) % knots
        times = order[starts[slot] : starts[slot + 1]]
        for first in range(0, cells, CELLS_AT_ONCE):
            width = min(CELLS_AT_ONCE, cells - first)
            for row in range(len(times)):
                for lane in range(width):
                    given[row, lane] = values[times[row], np.uintp(first + lane)]
            _blend(sources[before], sources[after], position - before, first, width, source)
            _blend(images[before], images[after], position - before, first, width, image)
            _look_up(given[: len(times)], width, source.reshape(-1), image.reshape(-1))
            for row in range(len(times)):
                for lane in range(width):
                    values[times[row], np.uintp(first + lane)] = given[row, lane]


@kernel
def _blend(
    before: np.ndarray, after: np.ndarray, share: float, first: int, width: int, table: np.ndarray
) -> None:
    for level in range(len(before)):
        for lane in range(width):
            cell = np.uintp(first + lane)
            table[level, lane] = before[level, cell] + share * (after[level, cell] - before[level, cell])


@kernel
def _look_up(values: np.ndarray, width: int, source: np.ndarray, image: np.ndarray) -> None:
    """The tables are flattened (level, CELLS_AT_ONCE). Positions are unsigned, which spares a check of each."""
    level = np.uintp(CELLS_AT_ONCE)
    top = np.uintp(len(image) - CELLS_AT_ONCE)
    above = np.empty(width, dtype=np.uintp)
    for row in range(len(values)):
        for lane in range(width):
            above[lane] = lane
        # All cells bisect in step and without a branch, so the processor works on several at once.
        step = np.uintp(len(source) // 2)
        while step >= level:
            for lane in range(width):
                above[lane] += step * np.uintp(source[above[lane] + step - level] < values[row, lane])
            step >>= np.uintp(1)
        for lane in range(width):
            x = values[row, lane]
            own = np.uintp(lane)
            lower = max(above[lane], own + level) - level
            upper = min(above[lane], own + top)
            along = (x - source[lower]) / (source[upper] - source[lower]) if lower < upper else 0.0
            if source[upper] == x:
                lower = upper
                along = 0.5
                while upper < top and source[upper + level] == x:
                    upper += level
            known = not np.isnan(x + source[own + level] + image[own + level])
            values[row, lane] = image[lower] + along * (image[upper] - image[lower]) if known else np.nan
