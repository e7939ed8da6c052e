"""k-means that gives the same clusters every time."""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2

from sunwind.core.seeding import Key, stream


def k_means(points: np.ndarray, count: int, key: Key, starts: int = 10) -> tuple[np.ndarray, np.ndarray]:
    """Centres and each point's cluster, from the best of several starts. Empty clusters are dropped."""
    count = min(count, len(np.unique(points, axis=0)))
    random, best = stream(*key, "k-means"), np.inf
    for _ in range(starts):
        with warnings.catch_warnings(action="ignore"):  # of an empty cluster
            found, labels = kmeans2(points, count, iter=30, minit="++", rng=random)
        if (spread := ((points - found[labels]) ** 2).sum()) < best:
            best, (used, clusters), centres = spread, np.unique(labels, return_inverse=True), found
    return centres[used], clusters
