"""The local scheme, in time and memory that grow with the cells and not with their square.

Small groups of targets are kriged from all the near neighbours of any of them. A member is the kriged field
plus the error made in kriging an unconditional field the same way. That field is one for the whole globe, so
draws run on across groups and tiles.
"""

from collections.abc import Iterator

import dask.array as da
import numpy as np

from sunwind.core.geometry.places import Places
from sunwind.stages.regrid.conditioning import MOMENTS, Conditioned, Group, KrigingProblem, realised
from sunwind.stages.regrid.kernels.waves import Waves
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles

NEIGHBOURS = 36
MOST_POINTS_A_GROUP = 240
MOST_POINTS_A_READ = 1500
MOST_MEMBERS_A_TASK = 16
MOST_DAYS_A_TASK = 100_000  # over all its members


def krige(problem: KrigingProblem, places: Places, members: int) -> dict[str, da.Array]:
    """Give the lazy moments as (time, <space>), and the `draws` as (member, time, <space>)."""
    time = {"time": len(problem.days)}
    step = int(np.clip(MOST_DAYS_A_TASK // len(problem.days), 1, MOST_MEMBERS_A_TASK))
    parts = []
    for first in range(0, max(members, 1), step):
        batch = range(first, min(first + step, members))
        outputs = dict.fromkeys(() if first else MOMENTS, Output(time))
        outputs |= {"draws": Output({"member": len(batch), **time})} if batch else {}

        def work(tile: Tile, batch: range = batch) -> dict[str, np.ndarray]:
            return _krige_tile(problem, cells_of(tile, places.shape).ravel(), batch)

        parts.append(map_tiles(work, places, outputs))
    draws = {"draws": da.concatenate([part["draws"].data for part in parts])} if members else {}
    return {name: parts[0][name].data for name in MOMENTS} | draws


def _split(
    xyz: np.ndarray, near: np.ndarray, chosen: np.ndarray, most: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Compact parts of the `chosen` targets, each with its neighbours, of which there are `most` at most."""
    points = np.unique(near[chosen])
    if len(points) > most:
        ordered = chosen[np.argsort(xyz[chosen, np.ptp(xyz[chosen], axis=0).argmax()], kind="stable")]
        for half in np.array_split(ordered, 2):
            yield from _split(xyz, near, half, most)
    elif len(chosen):
        yield chosen, points


def _krige_tile(problem: KrigingProblem, cells: np.ndarray, members: range) -> dict[str, np.ndarray]:
    shape = (len(problem.days), len(cells))
    xyz = problem.xyz[cells]
    results = {name: np.full(shape, np.nan, dtype=np.float32) for name in MOMENTS}
    draws = np.full((len(members), *shape), np.nan, dtype=np.float32)
    near = problem.sources.near(xyz, NEIGHBOURS)
    for patch, points in _split(xyz, near, np.flatnonzero(problem.reached[cells]), MOST_POINTS_A_READ):
        values = problem.values_at(points)
        parts = list(_split(xyz, near, patch, MOST_POINTS_A_GROUP))
        groups = [Group(problem, used, cells[chosen]) for chosen, used in parts]
        everywhere = np.concatenate([problem.sources.xyz[points], xyz]), np.concatenate([-1 - points, cells])
        waves = [Waves((*problem.key, member), problem.sources.spacing, *everywhere) for member in members]
        for month in problem.months:
            days = problem.days.number[month.rows]
            free = None
            if waves:
                of_mean = [each.fields(month.mean, np.zeros(1), "mean") for each in waves]
                free = np.concatenate(
                    [of_mean, [each.fields(month.daily, days, "daily") for each in waves]], axis=1
                )
            for (chosen, used), group in zip(parts, groups, strict=True):
                columns = np.searchsorted(points, used)
                where = np.ix_(month.rows, chosen)
                extra = None if free is None else free[..., columns]
                state = Conditioned(month, group, values[np.ix_(month.rows, columns)], extra)
                if members.start == 0:
                    for name, moment in state.moments().items():
                        results[name][where] = moment
                if free is not None:
                    truth = free[..., len(points) + chosen]
                    errors = truth[:, :1] - state.mean.mean[1:] + truth[:, 1:] - state.daily.mean[1:]
                    draws[:, month.rows[:, None], chosen] = realised(
                        state.centre + errors, month.threshold, state.known
                    )
    return results | {"draws": draws}
