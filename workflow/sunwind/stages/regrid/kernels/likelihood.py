"""Fits a covariance by restricted maximum likelihood, in Vecchia's approximation.

Points are put in a random order, and each is kriged from its nearest earlier ones. The errors are then nearly
independent, and need only each block's second moments. Up to 21 points this is the exact likelihood.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunwind.core.seeding import stream
from sunwind.stages.regrid.kernels.kriging import Covariance

NEIGHBOURS = 20
MOST_BLOCKS = 300
RANGE_STEPS = 14
# The deviance by which a smoother model must win ("very strong" on Kass and Raftery's scale). Smoothness below
# the source's spacing is a guess, and guessing too high understates every error.
EVIDENCE = 10.0
NUGGETS = (0.0, 1e-4, 1e-3, 0.004, 0.015, 0.05, 0.15, 0.5, 2.0)


class Moments(NamedTuple):
    """The moments of one field, over the days on which a block is complete."""

    products: np.ndarray  # (block, point, point)
    days: np.ndarray


def choose_blocks(xyz: np.ndarray) -> np.ndarray:
    """Choose blocks as (block, point): each has a point, then its nearest earlier ones, padded with -1."""
    order = stream("vecchia").permutation(len(xyz))
    ranks = np.unique(np.linspace(1, len(xyz) - 1, MOST_BLOCKS).round().astype(int))
    blocks = np.full((len(ranks), min(NEIGHBOURS + 1, len(xyz))), -1)
    shuffled = xyz[order]
    for block, rank in zip(blocks, ranks, strict=True):
        closeness = shuffled[:rank] @ shuffled[rank]
        nearest = np.argpartition(-closeness, min(NEIGHBOURS, rank) - 1)[:NEIGHBOURS]
        block[: len(nearest) + 1] = order[[rank, *nearest[np.argsort(-closeness[nearest])]]]
    return blocks


def drop_gappy_neighbours(blocks: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Keep a neighbour only while the block stays complete on a third of its point's days."""
    blocks, complete = blocks.copy(), present[:, blocks[:, 0]]
    needed = np.maximum(complete.sum(axis=0) / 3, 1)
    for column in blocks.T[1:]:
        narrower = complete & present[:, column]
        keep = (narrower.sum(axis=0) >= needed) & (column >= 0)
        complete, column[~keep] = np.where(keep, narrower, complete), -1
    return blocks[(blocks[:, 1:] >= 0).any(axis=1)]


def differences(values: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Gather (day, point) into (block, day, point), less each block's own point, which keeps the digits."""
    stacked = values[:, blocks].transpose(1, 0, 2)
    return np.where(blocks[:, None] >= 0, stacked - stacked[..., :1], 0)


def block_distances(xyz: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    real = blocks >= 0
    distance = np.linalg.norm(xyz[blocks][:, :, None] - xyz[blocks][:, None], axis=-1)
    distance[~(real[:, :, None] & real[:, None])] = 1e9  # padding is correlated with nothing
    distance[:, np.arange(real.shape[1]), np.arange(real.shape[1])] = 0
    return distance


def block_moments(values: np.ndarray, blocks: np.ndarray) -> Moments:
    stacked = differences(values, blocks)
    complete = np.isfinite(stacked).all(axis=2)
    stacked[~complete] = 0
    return Moments(stacked.transpose(0, 2, 1) @ stacked, complete.sum(axis=1))


def fit_covariances(
    xyz: np.ndarray,
    blocks: np.ndarray,
    fields: Sequence[Moments],
    ranges: tuple[float, float],
    smoothness: Sequence[float],
    nugget: bool,
) -> list[Covariance]:
    """One for each field, with one of `smoothness`, which ascends. A candidate's weights serve all fields."""
    real, distance = blocks >= 0, block_distances(xyz, blocks)
    products, days = np.array([f.products for f in fields]), np.array([f.days for f in fields])

    def profile(shape: Covariance, which: slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        weights, variance = first_from_rest(shape.among(distance), real)
        squares = ((products[which] @ weights[..., None])[..., 0] * weights).sum(axis=-1)
        count = days[which].sum(axis=1)
        sill = np.maximum((squares / variance).sum(axis=1), 0) / np.maximum(count, 1)
        return count * np.log(sill + 1e-300) + days[which] @ np.log(variance), sill

    steps = np.linspace(np.log(ranges[0]), np.log(ranges[1]), RANGE_STEPS)
    kinds = [(v, share) for v in smoothness for share in (NUGGETS if nugget else (0.0,))]
    deviance = np.array(
        [[profile(Covariance(1, np.exp(step), *kind))[0] for step in steps] for kind in kinds]
    )
    fitted = []
    for n in range(len(fields)):
        table = deviance[..., n] + [[EVIDENCE * smoothness.index(kind[0])] for kind in kinds]
        kind, step = np.unravel_index(np.argmin(table), table.shape)
        shape = Covariance(1, float(np.exp(_vertex(steps, table[kind], int(step)))), *kinds[kind])
        fitted.append(shape._replace(sill=float(profile(shape, slice(n, n + 1))[1][0])))
    return fitted


def first_from_rest(correlation: np.ndarray, real: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each block, the weights that give its first point's kriging error, and that error's variance."""
    sides = np.stack([np.arange(real.shape[1]) == np.zeros((len(real), 1)), real], axis=-1)
    first, ones = np.linalg.solve(correlation, sides.astype(float)).transpose(2, 0, 1)
    precision = first - ones * (ones[:, :1] / ones.sum(axis=1, keepdims=True))
    return precision / precision[:, :1], 1 / precision[:, 0]


def _vertex(x: np.ndarray, y: np.ndarray, lowest: int) -> float:
    """The minimum of the parabola through the lowest point and its neighbours."""
    if not 0 < lowest < len(x) - 1 or (bend := y[lowest - 1] - 2 * y[lowest] + y[lowest + 1]) <= 0:
        return float(x[lowest])
    return float(x[lowest] + (x[1] - x[0]) * (y[lowest - 1] - y[lowest + 1]) / (2 * bend))
