"""Scores a correction at an evenly spread sample of a large grid's places. docs/corrections.md describes it.

The draw follows from the places and from where they have data, never from the jobs or threads that share the work.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places, cartesian, places_of
from sunwind.core.seeding import stream
from sunwind.store.tiles import TILE_CELLS, Cuts, Output, Tile, cells_of, map_tiles, tiles_of

PILOT_TILES = 32  # these show which share of a grid has data
MOST_TILES_A_TASK = 64
CELLS_AT_ONCE = TILE_CELLS // 3  # scattered cells are cut from whole tiles, which need room too
SCORED = "scored"
EVERYWHERE = (SCORED, "training_years")
SCORED_ATTRIBUTES = {"long_name": "1 in the scored sample, 0 outside it, missing without data", "units": "1"}


class Survey(NamedTuple):
    """What is found at every cell of a tile, scored or not."""

    has_data: np.ndarray  # of both sides, in the training years
    training_years: np.ndarray  # of the reference


class Scorer(NamedTuple):
    """How a stage scores its places."""

    places: Places
    cuts: Cuts
    survey: Callable[[np.ndarray], Survey]  # of a tile's cells
    score: Callable[[np.ndarray], Mapping[str, np.ndarray]]  # (..., cell) arrays, for ascending cells
    parent: np.ndarray | None = None  # by cell; cells that share one are drawn together
    cells_at_once: int = CELLS_AT_ONCE


def sampled_scores(scorer: Scorer, outputs: Mapping[str, Output], most: int | str) -> xr.Dataset | None:
    """Score about `most` places lazily, and leave the others missing. Return None if that would be all with data."""
    places = scorer.places
    if isinstance(most, str) or places.size <= max(most, TILE_CELLS):
        return None
    tiles = tiles_of(scorer.cuts)
    with_data = places.size * _share_with_data(scorer, tiles)
    if with_data <= most:
        return None
    share = most / with_data
    outputs = {**outputs, SCORED: Output({})}
    # A call has a fixed cost, so a task takes as many tiles as fill a few calls.
    step = math.floor(min(1 / share, MOST_TILES_A_TASK) ** (1 / len(places.shape)))
    cuts = [[*axis[:-1:step], axis[-1]] for axis in scorer.cuts]

    def of_region(region: Tile) -> dict[str, np.ndarray]:
        inner = [
            [cut for cut in axis if part.start <= cut <= part.stop]
            for axis, part in zip(scorer.cuts, region, strict=True)
        ]
        own = cells_of(region, places.shape).ravel()
        found = {
            name: np.full((*output.leading.values(), len(own)), np.nan) for name, output in outputs.items()
        }
        drawn = []
        for tile in tiles_of(inner):
            cells = cells_of(tile, places.shape).ravel()
            survey = scorer.survey(cells)
            at = np.searchsorted(own, cells)
            found["training_years"][at] = survey.training_years
            found[SCORED][at[survey.has_data]] = 0
            drawn += _draw(scorer, cells, survey.has_data, share)
        for cells in _batches(drawn, scorer.cells_at_once):
            at = np.searchsorted(own, cells)
            found[SCORED][at] += 1
            for name, values in scorer.score(cells).items():
                found[name][..., at] = values
        return found

    scores = map_tiles(of_region, places, outputs, cuts)
    scores[SCORED].attrs = SCORED_ATTRIBUTES
    return scores


def _share_with_data(scorer: Scorer, tiles: list[Tile]) -> float:
    """Estimate it from a few tiles, since each job that shares the work must find it for itself."""
    random = stream("pilot tiles")
    runs = np.array_split(np.arange(len(tiles)), min(PILOT_TILES, len(tiles)))
    with_data = 0
    total = 0
    for run in runs:
        cells = cells_of(tiles[random.choice(run)], scorer.places.shape).ravel()
        with_data += len(run) * int(scorer.survey(cells).has_data.sum())
        total += len(run) * len(cells)
    return with_data / total


def _draw(scorer: Scorer, cells: np.ndarray, has_data: np.ndarray, share: float) -> list[np.ndarray]:
    """Draw this share of a tile's cells with data, as groups that stay together. An island gets at least one."""
    if not has_data.any():
        return []
    parent = cells if scorer.parent is None else scorer.parent[cells]
    units, first = np.unique(parent[has_data], return_index=True)
    at = cells[has_data][first]
    random = stream("scored places", int(cells[0]))
    count = max(int(share * len(units) + random.random()), 1)
    points = cartesian(scorer.places.lat[at], scorer.places.lon[at])
    patches = _patches(points, np.arange(len(units)), count)
    return [cells[parent == units[random.choice(patch)]] for patch in patches]


def _patches(points: np.ndarray, members: np.ndarray, count: int) -> list[np.ndarray]:
    """Split points into compact patches of equal size, by halving them across their longest extent."""
    if count == 1:
        return [members]
    own = points[members]
    members = members[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")]
    half = count // 2
    cut = len(members) * half // count
    return _patches(points, members[:cut], half) + _patches(points, members[cut:], count - half)


def _batches(groups: list[np.ndarray], most: int) -> Iterator[np.ndarray]:
    """Join the groups into batches of about `most` cells or fewer."""
    if count := min(math.ceil(sum(map(len, groups)) / most), len(groups)):
        for run in np.array_split(np.arange(len(groups)), count):
            yield np.sort(np.concatenate([groups[number] for number in run]))


def sample_of(scores: xr.Dataset) -> dict[str, int] | None:
    """Count the places that were scored and those that could have been, for metrics.json. None means all were."""
    if SCORED not in scores:
        return None
    return {"scored": int(scores[SCORED].sum()), "with_data": int(scores[SCORED].count())}


def filled_from_sample(scores: xr.Dataset) -> xr.Dataset:
    """Give each place with data the scores of the nearest scored one, for maps and for means over the area."""
    if SCORED not in scores or not (scores[SCORED] == 1).any():
        return scores
    from scipy.spatial import KDTree

    places = places_of(scores)
    state = scores[SCORED].transpose(*places.dims).values.ravel()
    scored = np.flatnonzero(state == 1)
    points = cartesian(places.lat, places.lon)
    source = np.arange(places.size)
    source[state == 0] = scored[KDTree(points[scored]).query(points[state == 0])[1]]
    filled = scores.copy()
    for name, array in scores.data_vars.items():
        if name not in EVERYWHERE and set(places.dims) <= set(array.dims):
            ordered = array.variable.transpose(..., *places.dims)
            values = ordered.values.reshape(-1, places.size)[:, source]
            filled[name] = ordered.copy(data=values.reshape(ordered.shape))
    return filled
