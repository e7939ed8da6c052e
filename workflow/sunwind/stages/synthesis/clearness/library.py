"""Markov libraries: for each class of monthly clearness, a transition matrix between states of daily clearness."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from sunwind.core.calendars import Days
from sunwind.core.errors import InputError

STATES = 10
UPPER = np.array([0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 1.0])
TYPICAL = np.array([0.26, *(UPPER[1:-1] - 0.025), 0.725])  # the monthly clearness that stands for each class
LAG_ONE = 0.3
DULLEST = 0.05  # Bendt's lower limit
FEWEST_TRANSITIONS = 300  # to fit a class
PRIOR_DAYS = 5  # the weight, in each row, of the class's overall frequencies


class Library(NamedTuple):
    """A class's states divide its range of daily clearness evenly."""

    upper: np.ndarray  # (class,): the monthly clearness up to which it serves
    low: np.ndarray
    high: np.ndarray
    transition: np.ndarray  # (class, from, to)

    def class_of(self, monthly: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.upper[:-1], monthly)


def built_in() -> Library:
    """The distribution of Bendt, Collares-Pereira and Rabl (1981), with days tied by a Gaussian AR(1).

    Its density is proportional to exp(g k), from 0.05 to 0.6313 + 0.267 K - 11.9 (K - 0.75)^8, the limit of
    Hollands and Huget (1983). g gives it the mean K.
    """
    high = 0.6313 + 0.267 * TYPICAL - 11.9 * (TYPICAL - 0.75) ** 8
    rates = np.linspace(-30, 30, 6000)  # for a range of 0 to 1; none is 0
    matrices = []
    for rate in np.interp((TYPICAL - DULLEST) / (high - DULLEST), -1 / np.expm1(-rates) - 1 / rates, rates):
        edges = np.expm1(rate * np.linspace(0, 1, STATES + 1)) / np.expm1(rate)
        today = ndtri(edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(200) + 0.5) / 200)
        below = ndtr((ndtri(edges.clip(0, 1)) - LAG_ONE * today[..., None]) / np.sqrt(1 - LAG_ONE**2))
        matrices.append(np.diff(below.mean(axis=1)))
    return Library(UPPER, np.full(len(UPPER), DULLEST), high, np.array(matrices))


def fitted(values: np.ndarray, days: Days) -> tuple[Library, int]:
    """From (time, site) clearness, and how many classes had days enough. The others stay as built in."""
    from sunwind.stages.synthesis.kernels.statistics import monthly_means

    library = built_in()
    count = 0
    monthly = monthly_means(values, days)[np.unique(12 * days.year + days.month, return_inverse=True)[1]]
    usable = np.isfinite(values[1:] + values[:-1] + monthly[1:]) & (np.diff(days.number) == 1)[:, None]
    classes = library.class_of(monthly[1:][usable])
    pairs = np.array([values[:-1][usable], values[1:][usable]])
    for number in range(len(UPPER)):
        chosen = pairs[:, classes == number]
        if chosen.shape[1] < FEWEST_TRANSITIONS:
            continue
        low, high = np.quantile(chosen[1], [0.001, 0.999])  # one faulty value must not stretch the states
        if high - low < 0.01:
            continue
        before, after = np.clip((chosen - low) / (high - low) * STATES, 0, STATES - 1).astype(int)
        counts = np.bincount(before * STATES + after, minlength=STATES**2).reshape(STATES, STATES)
        weights = counts + PRIOR_DAYS * counts.sum(axis=0) / counts.sum()
        library.low[number], library.high[number] = low, high
        library.transition[number] = weights / weights.sum(axis=1, keepdims=True)
        count += 1
    return library, count


def read_library(paths: Sequence[str | Path]) -> Library:
    """From a table of transitions and one of classes, or from one table with the columns of both."""
    from sunwind.inputs.tables.reading import read_table

    tables = [read_table(path) for path in paths]
    rows, classes = (
        next((table for table in tables if table.find(column)), None) for column in ("p1", "daily_kt_min")
    )
    if rows is None or classes is None:
        raise InputError(
            f"the library in {', '.join(map(str, paths))} needs transitions (matrix, from_state, p1, p2, ...) "
            "and classes (matrix, monthly_kt_up_to, daily_kt_min, daily_kt_max). List both files under `library`."
        )

    names, first = np.unique(classes.text("matrix"), return_index=True)
    upper, low, high = (
        classes.numbers(column, required=True, small=True)[first]
        for column in ("monthly_kt_up_to", "daily_kt_min", "daily_kt_max")
    )
    if not ((low >= 0) & (low < high) & (high <= 1) & (upper > 0) & (upper <= 1)).all() or len(
        set(upper)
    ) < len(upper):
        raise InputError(
            f"{classes.source}: each class needs 0 <= daily_kt_min < daily_kt_max <= 1, and a monthly_kt_up_to "
            "of its own from 0 to 1. Mend them."
        )
    size = next(n for n in range(1, len(rows.columns) + 2) if not rows.find(f"p{n + 1}"))
    chances = np.column_stack([rows.numbers(f"p{n + 1}", required=True, small=True) for n in range(size)])
    if (bad := (chances < 0).any(axis=1) | (np.abs(chances.sum(axis=1) - 1) > 0.02)).any():
        raise rows.error(
            int(bad.argmax()), "p1", "starts a row that is not of probabilities with the sum 1. Mend it."
        )
    owner = rows.text("matrix")
    state = rows.numbers("from_state", required=True, small=True)
    for name in {*names, *owner}:
        if name not in names or sorted(state[owner == name]) != list(range(1, size + 1)):
            raise InputError(
                f"{rows.source}: matrix '{name}' needs a class, and one row for each from_state 1 to {size}. Mend it."
            )
    matrices = np.array([chances[owner == name][np.argsort(state[owner == name])] for name in names])
    order = np.argsort(upper)
    return Library(
        upper[order], low[order], high[order], (matrices / matrices.sum(axis=2, keepdims=True))[order]
    )


# The names and dimensions under which a fit stores the fields of a `Library`.
STORED_LIBRARY = {
    "class_upper": ("class",),
    "class_low": ("class",),
    "class_high": ("class",),
    "transition": ("class", "from_state", "state"),
}
