"""The geometry of the local scheme: patches of sites, the knots that all share, and the halo round each patch."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sunwind.core.seeding import stream

PATCH_SITES = 256
KNOTS = 200
HALO_SITES = 300
CANDIDATES = 10_000  # the sites round a patch that its halo is drawn from
THINNING = 3  # the halo's density falls with this power of the distance


class Window(NamedTuple):
    """The sites that one patch is adjusted from. The knots come first."""

    sites: np.ndarray  # their numbers among all the sites
    knots: int
    own: np.ndarray  # where in `sites` the patch's own are
    weights: np.ndarray  # how many sites each one after the knots stands for
    widest: int  # the most sites that any window may have


def spread_out(xyz: np.ndarray, count: int, merit: np.ndarray) -> np.ndarray:
    """Choose points one by one, each the farthest from those before it. Distances are multiplied by `merit`."""
    nearest = np.full(len(xyz), np.inf)
    chosen = [int(np.argmax(merit))]
    for _ in range(min(count, len(xyz)) - 1):
        nearest = np.minimum(nearest, np.linalg.norm(xyz - xyz[chosen[-1]], axis=1))
        nearest[chosen[-1]] = -1
        chosen.append(int(np.argmax(nearest * merit)))
    return np.sort(chosen)


def _split(sites: np.ndarray, xyz: np.ndarray) -> list[np.ndarray]:
    """Cut the sites across their longest side until each piece is small enough for a patch."""
    pieces = -(-len(sites) // PATCH_SITES)
    if pieces == 1:
        return [np.sort(sites)]
    along = xyz[sites, np.ptp(xyz[sites], axis=0).argmax()]
    halves = np.split(sites[np.argsort(along, kind="stable")], [len(sites) * (pieces // 2) // pieces])
    return [patch for half in halves for patch in _split(half, xyz)]


class Layout:
    """It follows from the sites alone. No patch spans two values of `tile`, and knots favour a high `coverage`."""

    def __init__(self, xyz: np.ndarray, tile: np.ndarray, coverage: np.ndarray) -> None:
        self.xyz = xyz
        order = np.argsort(tile, kind="stable")
        tiles = np.split(order, np.flatnonzero(np.diff(tile[order])) + 1)
        self.patches = [patch for sites in tiles for patch in _split(sites, xyz)]
        self.knots = spread_out(xyz, KNOTS, coverage)
        self.halo = HALO_SITES
        self.largest = max(map(len, self.patches))
        self.widest = min(len(self.knots) + self.halo + self.largest, len(xyz))
        self._tree = KDTree(xyz)
        self._lots = stream("halo").random(len(xyz))

    def some_patches(self, count: int) -> np.ndarray:
        """Choose patches that lie far apart, and rather whole ones than slivers of a coast."""
        centres = np.array([self.xyz[patch].mean(axis=0) for patch in self.patches])
        return spread_out(centres, count, np.array([len(patch) for patch in self.patches]))

    def alone(self, patch: int) -> Window:
        """The window of a method that takes each site by itself."""
        own = self.patches[patch]
        return Window(own, 0, np.arange(len(own)), np.ones(len(own)), self.largest)

    def window(self, patch: int) -> Window:
        """The knots, the patch, and a halo that is dense beside it and thins outwards."""
        own = self.patches[patch]
        around = self._tree.query(self.xyz[own].mean(axis=0), min(CANDIDATES, len(self.xyz)))[1]
        around = np.union1d(around, own)
        others = np.setdiff1d(around, np.union1d(own, self.knots))
        distance = KDTree(self.xyz[own]).query(self.xyz[others])[0]
        halo = others[np.argsort(distance**THINNING * self._lots[others], kind="stable")[: self.halo]]
        sites = np.concatenate([self.knots, np.setdiff1d(np.union1d(own, halo), self.knots)])
        counts = np.bincount(KDTree(self.xyz[sites]).query(self.xyz[around])[1], minlength=len(sites))
        weights = np.maximum(counts[len(self.knots) :], 1)
        return Window(sites, len(self.knots), np.flatnonzero(np.isin(sites, own)), weights, self.widest)
