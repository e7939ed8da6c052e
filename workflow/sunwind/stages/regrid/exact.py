"""The exact scheme: all targets at once, with joint draws from the factor of their errors' covariance."""

import uuid
from typing import NamedTuple

import dask.array as da
import numpy as np
from dask import delayed
from scipy.linalg.blas import strmm
from scipy.spatial.distance import cdist

from sunwind.core.seeding import stream
from sunwind.stages.regrid.conditioning import MOMENTS, Conditioned, Group, KrigingProblem, Month, realised
from sunwind.stages.regrid.kernels.kriging import Gap, Kriging, Prediction

MOST_TARGETS = 3000
MOST_SOURCES = 1500
KEPT_NEIGHBOURS = 60  # of each target, where a larger source has to be cut down
MOST_GAP_VALUES = 2e8
VALUES_A_TASK = 16_000_000


class Errors(NamedTuple):
    """What it takes to draw one field's kriging errors."""

    root: np.ndarray
    gaps: list[Gap]
    weights: np.ndarray | None

    @classmethod
    def of(cls, system: Kriging, prediction: Prediction, among: np.ndarray) -> "Errors":
        root = np.asfortranarray(system.error_root(among), dtype=np.float32)
        return cls(root, prediction.gaps, system.weights.astype(np.float32) if prediction.gaps else None)

    def draw(self, random: np.random.Generator, days: int) -> np.ndarray:
        normals = random.standard_normal((days, len(self.root)), dtype=np.float32)
        errors = strmm(1.0, self.root, normals.T, trans_a=True, overwrite_b=True).T
        if self.weights is not None:
            at_sources = np.zeros((days, len(self.weights)), dtype=np.float32)
            for rows, missing, root in self.gaps:
                at_sources[rows[:, None], missing] = random.standard_normal((len(rows), len(missing))) @ root
            errors += at_sources @ self.weights
        return errors


class Prepared(NamedTuple):
    """One month, kriged and ready to be drawn from."""

    month: Month
    centre: np.ndarray
    known: np.ndarray | None
    mean_errors: np.ndarray  # (member, target)
    daily: Errors


def source_points(problem: KrigingProblem, gap_share: float) -> np.ndarray | None:
    """The points to krige from, or None if the problem is too large for this scheme."""
    if not 0 < problem.reached.sum() <= MOST_TARGETS:
        return None
    points = np.arange(len(problem.sources))
    if len(points) > MOST_SOURCES:
        points = np.unique(problem.sources.near(problem.xyz[problem.reached], KEPT_NEIGHBOURS))
    fits = (
        len(points) <= MOST_SOURCES and (gap_share * len(points)) ** 2 * len(problem.days) <= MOST_GAP_VALUES
    )
    return points if fits and len(problem.xyz) <= 4 * MOST_TARGETS else None


def krige(problem: KrigingProblem, points: np.ndarray, members: int) -> dict[str, da.Array]:
    """Give the lazy moments as (time, target), and the `draws` as (member, time, target)."""
    shape = (len(problem.days), len(problem.xyz))
    token = uuid.uuid4().hex
    moments, prepared = delayed(lambda: _prepare(problem, points, members), name=f"prepare-{token}", nout=2)()
    arrays = {name: da.from_delayed(moments[name], shape, np.float32) for name in MOMENTS}
    step = max(VALUES_A_TASK // (shape[0] * shape[1]), 1)
    draw = delayed(lambda months, batch: _draw(problem, months, range(*batch)), name=f"draw-{token}")
    batches = [(first, min(first + step, members)) for first in range(0, members, step)]
    draws = [
        da.from_delayed(draw(prepared, batch), (batch[1] - batch[0], *shape), np.float32) for batch in batches
    ]
    return arrays | ({"draws": da.concatenate(draws)} if draws else {})


def _prepare(
    problem: KrigingProblem, points: np.ndarray, members: int
) -> tuple[dict[str, np.ndarray], list[Prepared]]:
    targets = np.flatnonzero(problem.reached)
    group = Group(problem, points, targets)
    values = problem.values_at(points)
    among = cdist(problem.xyz[targets], problem.xyz[targets])
    moments = {name: np.full((len(values), len(problem.xyz)), np.nan, dtype=np.float32) for name in MOMENTS}
    prepared = []
    for month in problem.months:
        state = Conditioned(month, group, values[month.rows], keep_gaps=members > 0)
        for name, moment in state.moments().items():
            moments[name][np.ix_(month.rows, targets)] = moment
        if members:
            # Every month turns the same normal numbers into its mean field's error: a member's bias persists.
            of_mean = Errors.of(state.mean_system, state.mean, among)
            offsets = np.concatenate(
                [of_mean.draw(stream(*problem.key, "mean", n), 1) for n in range(members)]
            )
            daily = Errors.of(state.daily_system, state.daily, among)
            prepared.append(Prepared(month, state.centre.astype(np.float32), state.known, offsets, daily))
    return moments, prepared


def _draw(problem: KrigingProblem, months: list[Prepared], members: range) -> np.ndarray:
    draws = np.full((len(members), len(problem.days), len(problem.xyz)), np.nan, dtype=np.float32)
    everywhere = problem.reached.all()
    targets = np.flatnonzero(problem.reached)
    for member, draw in zip(members, draws, strict=True):
        random = stream(*problem.key, "daily", member, int(problem.days.number[0]))
        for month, centre, known, mean_errors, daily in months:
            field = daily.draw(random, len(centre)) + centre + mean_errors[member]
            draw[month.rows if everywhere else np.ix_(month.rows, targets)] = realised(
                field, month.threshold, known
            )
    return draws
