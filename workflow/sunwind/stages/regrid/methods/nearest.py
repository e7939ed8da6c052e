"""Nearest neighbour: each target takes the values of the closest source that has data, with its gaps."""

import numpy as np

from sunwind.core.geometry.places import Places, cartesian
from sunwind.stages.regrid.interpolation import Links, Weigher, links_to_points
from sunwind.stages.regrid.sources import Sources

BY_AREA = False


def weigher(sources: Sources, target: Places) -> Weigher:
    """Give all the weight to the closest point."""

    def links(cells: np.ndarray) -> Links:
        point = sources.near(cartesian(target.lat[cells], target.lon[cells]), 1)[:, 0]
        return links_to_points(sources, np.arange(len(cells)), point, np.ones(len(cells)))

    return links
