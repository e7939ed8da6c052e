"""Keeps the model's change through a correction: as a ratio for shortwave, as a difference for longwave.

The future is moved back under the historical bound, corrected there, and moved out again. Its mean is then
bent to the model's change, first for each season and then exactly for the year, by y + k y (1 - y / limit).
For |k| <= 1 that is monotone, and leaves 0 and the limit where they are.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sunwind.numerics.windows import daily_statistics, running_mean, weighted_mean
from sunwind.stages.radiation.kernels.bounds import ceiling, daily_bound
from sunwind.stages.radiation.kernels.fluxes import DAILY_REACH, Fluxes
from sunwind.stages.radiation.kernels.recipe import Recipe

# A ratio of fluxes below this (W m-2), at the edge of the polar night, says nothing of climate change.
FAINT = 1.0
SEASONAL_PASSES = 2
MOST_ANNUAL_PASSES = 4


class Change(NamedTuple):
    """A change of climate, which takes a flux x to scale x + shift."""

    scale: np.ndarray
    shift: np.ndarray

    def of(self, values: np.ndarray) -> np.ndarray:
        return np.maximum(self.scale * values + self.shift, 0)


def change_between(before: np.ndarray, after: np.ndarray, recipe: Recipe) -> Change:
    if recipe.shortwave:
        ratio = np.maximum(after, FAINT) / np.maximum(before, FAINT)
        return Change(np.nan_to_num(ratio, nan=1.0), np.zeros_like(ratio))
    return Change(np.ones_like(after), np.nan_to_num(after - before))


def room_to_bend(values: np.ndarray, top: np.ndarray) -> np.ndarray:
    return values * (1 - np.divide(values, top, out=np.ones_like(top), where=top > 0))


def correct_with_trend(
    future: Fluxes,
    baseline: Fluxes,
    correct: Callable[[Fluxes], np.ndarray],
    limit: np.ndarray,
    corrected_mean: np.ndarray,
    recipe: Recipe,
) -> tuple[np.ndarray, Change]:
    """Return the corrected future, and how the bound moved.

    `limit` is that of the plain correction, and `corrected_mean` the climatology that it gives the baseline.
    """
    move = change_between(daily_bound(baseline, recipe), daily_bound(future, recipe), recipe)
    moved_limit = np.minimum(move.of(limit), ceiling(future, recipe))
    back = np.maximum((future.values - future.each_day(move.shift)) / future.each_day(move.scale), 0)
    if recipe.shortwave:
        move = move._replace(scale=np.divide(moved_limit, limit, out=move.scale.copy(), where=limit > 0))
    top = future.each_day(moved_limit)
    values = correct(Fluxes(back, future.days, future.lat))
    values = np.minimum(Change(*map(future.each_day, move)).of(values), top)

    means = np.array([baseline.statistics[0], future.statistics[0], corrected_mean])
    shared = np.isfinite(means).all(axis=0)

    def seasonal(table: np.ndarray) -> np.ndarray:
        return running_mean(np.where(shared, table, np.nan), DAILY_REACH)

    def annual(table: np.ndarray) -> np.ndarray:
        return np.broadcast_to(weighted_mean(np.where(shared, table, np.nan)), table.shape)

    for average, passes in ((seasonal, SEASONAL_PASSES), (annual, MOST_ANNUAL_PASSES)):
        before, after, corrected = map(average, means)
        wanted = change_between(before, after, recipe).of(corrected)
        for _ in range(passes):
            room = room_to_bend(values, top)
            mean, mean_room = (average(daily_statistics(x, future.days.slot)[0]) for x in (values, room))
            bend = np.divide(wanted - mean, mean_room, out=np.zeros_like(mean), where=mean_room > 0)
            values += future.each_day(np.clip(bend, -1, 1)) * room
            if average is annual and (np.abs(bend) <= 1).all():
                break
    return np.clip(values, 0, top), move
