"""Finds the places of one dataset among those of another."""

import numpy as np

from sunwind.core.geometry.places import Places, cartesian

SAME_PLACE = 0.03  # km: coordinates that were rounded or kept in single precision
SAME_SITE = 100.0  # km: one id for a station and for the model cell that was taken for it
SITE_REACH = 50.0  # km
CELL_REACH = 0.75  # of a grid's longest step: just beyond a cell's corner


def match_places(wanted: Places, among: Places) -> np.ndarray:
    """For each wanted place, the number of the same place, or -1. Sites go by id before position."""
    here, there = cartesian(wanted.lat, wanted.lon), cartesian(among.lat, among.lon)
    found = np.full(wanted.size, -1)
    if wanted.dims == among.dims == ("site",) and "site" in wanted.coords and "site" in among.coords:
        numbers = {str(site): number for number, site in enumerate(among.coords["site"].values)}
        named = np.array([numbers.get(str(site), -1) for site in wanted.coords["site"].values])
        # Row numbers that stand in for ids say nothing of which site is which.
        if list(numbers) != [str(number) for number in range(among.size)]:
            found = np.where(np.linalg.norm(here - there[named], axis=1) < SAME_SITE, named, -1)
    if wanted.shape == among.shape:
        in_order = np.linalg.norm(here - there, axis=1) < SAME_PLACE
        found = np.where((found < 0) & in_order, np.arange(wanted.size), found)
    if (lost := found < 0).any():
        from scipy.spatial import KDTree

        distance, nearest = KDTree(there).query(here[lost], distance_upper_bound=SAME_PLACE)
        found[lost] = np.where(np.isfinite(distance), nearest, -1)
    return found


def reach_of(places: Places) -> float:
    """How far a point may lie from the nearest of these places, in km, and still take its weather."""
    if len(places.shape) == 1 or places.size == 1:
        return SITE_REACH
    xyz = cartesian(places.lat, places.lon).reshape(*places.shape, 3)
    return CELL_REACH * max(np.linalg.norm(np.diff(xyz, axis=n), axis=-1).max(initial=0) for n in (0, 1))
