"""What is known of the times of many pieces, in room that does not grow with all their stamps."""

from collections.abc import Iterable

import numpy as np

from sunwind.inputs.ingest.layout import Link

MERGED_AT_ONCE = 2**16


class Runs:
    """A `Link` that is kept as stretches in which both indices count up."""

    def __init__(self, source: np.ndarray, target: np.ndarray) -> None:
        starts = np.flatnonzero((np.diff(source, prepend=-2) != 1) | (np.diff(target, prepend=-2) != 1))
        self._runs = np.array([source[starts], target[starts], np.diff(starts, append=len(source))], np.int32)

    @property
    def source(self) -> np.ndarray:
        return counting(self._runs[0], self._runs[2])

    @property
    def target(self) -> np.ndarray:
        return counting(self._runs[1], self._runs[2])

    def within(self, part: slice) -> Link:
        source, target, length = self._runs
        first, stop = np.clip([target, target + length], part.start, part.stop)
        return Link(
            counting(source + first - target, stop - first), counting(first - part.start, stop - first)
        )


def counting(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The numbers that count up from each start, one stretch after another."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def union(arrays: Iterable[np.ndarray]) -> np.ndarray:
    """The rising distinct values of one or more arrays, of which few are held at a time."""
    held, waiting = [], 0
    for array in arrays:
        held.append(array)
        if (waiting := waiting + len(array)) > len(held[0]) + MERGED_AT_ONCE:
            held, waiting = [_distinct(held)], 0
    return _distinct(held)


def _distinct(arrays: list[np.ndarray]) -> np.ndarray:
    values = np.sort(np.concatenate(arrays), kind="stable")  # fast on parts that are in order
    return np.append(values[:1], values[1:][values[1:] != values[:-1]])
