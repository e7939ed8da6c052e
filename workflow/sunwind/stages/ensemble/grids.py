"""The places that an ensemble is given on, and each model's cell for them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from sunwind.core.geometry.matching import match_places, reach_of
from sunwind.core.geometry.places import Places
from sunwind.stages.common.plants.farms import nearest

LONE_REACH = 300.0  # km: the cells that coarse models have for one site lie this far apart


def shared_places(places: Sequence[Places]) -> int:
    """The position of the places that most models have. Among equals, that of the most numerous."""
    keys = [(own.shape, own.lat.round(3).tobytes(), own.lon.round(3).tobytes()) for own in places]
    counts = Counter(keys)
    return max(range(len(places)), key=lambda n: (counts[keys[n]], places[n].size))


def cells_for(wanted: Places, own: Places) -> tuple[np.ndarray, float]:
    """A model's cell for each wanted place or -1, and the farthest in km that one lies from its place.

    The nearest cell of a grid stands in for a place, but no site does for another of a list.
    """
    cells = match_places(wanted, among=own)
    lone = wanted.size == own.size == 1
    if (cells >= 0).all() or (len(wanted.dims) == len(own.dims) == 1 and not lone):
        return cells, 0.0
    distance, closest = nearest(wanted, own)
    moved = (cells < 0) & (distance <= (LONE_REACH if own.size == 1 else reach_of(own)))
    return np.where(moved, closest, cells), float(distance[moved].max(initial=0))
