"""Cut a series into blocks that fit in memory and that read each chunk of the files about once."""

import itertools
import math

import numpy as np

from sunwind.inputs.ingest.piece import DAY
from sunwind.inputs.ingest.series import Series, Source, Window

BLOCK_VALUES = 2**20
# A block grows to hold a whole chunk of the source, up to this. A larger chunk is read several times.
LARGEST_BLOCK_VALUES = 2**26


def plan(series: Series) -> list[Window]:
    """Windows of (day, *space). A stretch of files with other chunks gets blocks of another shape."""
    timeline = series.timeline
    first_records = np.minimum(timeline.records(timeline.days)[0], len(timeline.start) - 1)
    owner, chunk = np.zeros((2, len(timeline.start)), dtype=np.int64)
    for number, source in enumerate(series.sources):
        time = source.links[0]
        owner[time.target], chunk[time.target] = number, time.source // source.piece.chunks.get("time", 1)
    owner, chunk = owner[first_records], chunk[first_records]
    kinds: dict[tuple, int] = {}
    kind = np.array([kinds.setdefault(_storage(source), len(kinds)) for source in series.sources])[owner]

    blocks: list[Window] = []
    for start, stop in itertools.pairwise(_edges(kind)):
        source = series.sources[owner[start]]
        files = _edges(owner[start:stop])
        edges = [np.union1d(files, _edges(chunk[start:stop]))]
        for dim, size, link in zip(series.places.dims, series.places.shape, source.links[1:], strict=True):
            chunk_of = -1 - np.arange(size)
            chunk_of[link.target] = link.source // source.piece.chunks.get(dim, 1)
            edges.append(_edges(chunk_of))
        shape = _block_shape(series, source, edges, int(np.diff(files).max()))
        cuts = [_cuts(axis, size) for axis, size in zip(edges, shape, strict=True)]
        cuts[0] = [start + cut for cut in cuts[0]]
        blocks += itertools.product(*([slice(*ends) for ends in itertools.pairwise(axis)] for axis in cuts))
    return blocks


def _storage(source: Source) -> tuple:
    piece = source.piece
    return piece.values.dims, *(piece.chunks.get(dim, 1) for dim in piece.places.dims)


def _edges(labels: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.flatnonzero(np.diff(labels)) + 1, [len(labels)]])


def _block_shape(series: Series, source: Source, edges: list[np.ndarray], file_days: int) -> list[int]:
    timeline, dims = series.timeline, ("time", *series.places.dims)
    depth = math.prod(series.leading.values()) * math.ceil(DAY / (timeline.end - timeline.start).min())
    shape = [int(np.diff(axis).max()) for axis in edges]
    for axis in range(len(shape)):
        parts = math.ceil(depth * math.prod(shape) / LARGEST_BLOCK_VALUES)
        shape[axis] = math.ceil(shape[axis] / parts)
    # Grow along the fastest dimension of the storage first, and into further files last.
    stored = [dims.index(str(dim)) for dim in reversed(source.piece.values.dims) if dim in dims]
    limits = [file_days, *series.places.shape]
    growth = [(axis, limits[axis]) for axis in (*stored, *range(1, len(dims)))] + [(0, int(edges[0][-1]))]
    for axis, limit in growth:
        shape[axis] = min(limit, shape[axis] * max(1, BLOCK_VALUES // (depth * math.prod(shape))))
    return shape


def _cuts(edges: np.ndarray, size: int) -> list[int]:
    """Parts of `size` at most, which end on an edge wherever one is within reach."""
    cuts = [0]
    while cuts[-1] < edges[-1]:
        edge = int(edges[np.searchsorted(edges, cuts[-1] + size, "right") - 1])
        cuts.append(edge if edge > cuts[-1] else cuts[-1] + size)
    return cuts
