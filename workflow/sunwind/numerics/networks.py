"""Sorts many samples of one size side by side, with Batcher's networks (Knuth, TAOCP 3, Sect. 5.3.4).

A network's comparisons do not depend on the values, so each is one vector instruction for `LANES` samples.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sunwind.numerics.compiling import kernel

LANES = 16
ROWS_IN_CACHE = 128  # a larger merge is finished before the next begins
_ROW = ir.VectorType(ir.FloatType(), LANES)
_ROWS = types.Array(types.float32, 2, "C")
# Numba's own annotation counts the typing context among the arguments of a call.
_intrinsic: Any = intrinsic


class Network(NamedTuple):
    pairs: (
        np.ndarray
    )  # (comparison, 2): the row that gets the smaller value, and the one that gets the larger
    ranks: np.ndarray  # the rows afterwards, from the smallest value to the largest


@lru_cache(maxsize=16)
def merging(runs: tuple[int, ...]) -> Network:
    """The network that sorts rows which come as ascending runs of these lengths."""
    pairs: list[tuple[int, int, int]] = []  # each after the first round in which it can be made
    pending: list[tuple[int, int, int]] = []
    rounds = [0] * sum(runs)

    def compare(low: int, high: int) -> None:
        turn = max(rounds[low], rounds[high]) + 1
        rounds[low] = turn
        rounds[high] = turn
        pending.append((turn, low, high))

    def schedule() -> None:
        """Comparisons of one round do not wait for each other."""
        pairs.extend(sorted(pending))
        pending.clear()

    def merge(one: list[int], other: list[int]) -> list[int]:
        if not one or not other:
            return one + other
        if len(one) == len(other) == 1:
            compare(one[0], other[0])
            return one + other
        even = merge(one[::2], other[::2])
        odd = merge(one[1::2], other[1::2])
        neighbours = list(zip(odd, even[1:], strict=False))
        for pair in neighbours:
            compare(*pair)
        if len(one) + len(other) > ROWS_IN_CACHE:
            schedule()
        count = len(neighbours)
        return [even[0], *(row for pair in neighbours for row in pair), *odd[count:], *even[count + 1 :]]

    def merge_all(parts: Sequence[list[int]]) -> list[int]:
        half = len(parts) // 2
        return merge(merge_all(parts[:half]), merge_all(parts[half:])) if half else parts[0]

    ranks = merge_all([rows.tolist() for rows in np.split(np.arange(sum(runs)), np.cumsum(runs)[:-1])])
    schedule()
    return Network(
        np.array(pairs, dtype=np.uint32).reshape(-1, 3)[:, 1:].copy(), np.array(ranks, dtype=np.uint32)
    )


@kernel
def run_network(rows: np.ndarray, pairs: np.ndarray) -> None:
    """`rows` is a C-ordered (row, LANES) array of float32 without NaN."""
    for number in range(len(pairs)):
        _order_rows(rows, pairs[number, 0], pairs[number, 1])


@_intrinsic
def _order_rows(_context: Any, _rows: Any, _low: Any, _high: Any) -> Any:
    """Written as vectors, because the compiler cannot prove that two rows of one array never overlap."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        places = [_address(context, builder, arguments[0], index) for index in arguments[1:]]
        both = [builder.load(place, align=4) for place in places]
        # A comparison and a choice would be compiled to a masked store, which is several times slower.
        for place, name in zip(places, ("minnum", "maxnum"), strict=True):
            pick = cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(_ROW, [_ROW, _ROW]), f"llvm.{name}.v{LANES}f32"
            )
            builder.store(builder.call(pick, both, fastmath=("nnan",)), place, align=4)
        return context.get_dummy_value()

    return types.void(_ROWS, types.intp, types.intp), generate


@_intrinsic
def copy_row(_context: Any, _source: Any, _row: Any, _target: Any, _into: Any) -> Any:
    """Do `target[into] = source[row]` in one step. It can be called from compiled code only."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        row = builder.load(_address(context, builder, *arguments[:2]), align=4)
        builder.store(row, _address(context, builder, *arguments[2:]), align=4)
        return context.get_dummy_value()

    return types.void(_ROWS, types.intp, _ROWS, types.intp), generate


def _address(context: Any, builder: Any, rows: Any, index: Any) -> Any:
    data = context.make_array(_ROWS)(context, builder, rows).data
    return builder.gep(builder.bitcast(data, _ROW.as_pointer()), [index])
