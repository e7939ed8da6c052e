"""Arithmetic between a (time, cell) series and a table with a row for each `slot`, the day of the year.

Each is one pass. Laying a table out in time would move several times the memory, and threads share one bus.
"""

import numpy as np

from sunwind.numerics.compiling import kernel


@kernel
def fractions_of(values: np.ndarray, slot: np.ndarray, bound: np.ndarray, dtype: type) -> np.ndarray:
    """Return the values as fractions of their bound, from 0 to 1."""
    fractions: np.ndarray = np.empty(values.shape, dtype)
    for time, day in enumerate(slot):
        for cell in range(values.shape[1]):
            x = values[time, cell] / bound[day, cell]
            fractions[time, cell] = 0.0 if x < 0 else 1.0 if x > 1 else x
    return fractions


@kernel
def scale_in_place(values: np.ndarray, slot: np.ndarray, factor: np.ndarray) -> None:
    for time, day in enumerate(slot):
        for cell in range(values.shape[1]):
            values[time, cell] *= factor[day, cell]


@kernel
def limit_in_place(values: np.ndarray, slot: np.ndarray, limit: np.ndarray) -> None:
    """Keep the values from 0 to their limit. Where that is missing, so is the value."""
    for time, day in enumerate(slot):
        for cell in range(values.shape[1]):
            x = 0.0 if values[time, cell] <= 0 else values[time, cell]
            values[time, cell] = x if (x < limit[day, cell]) | (x != x) else limit[day, cell]
