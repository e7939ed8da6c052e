"""Regions that each draw one analogue a day, and the blend of their shapes across a border."""

import numpy as np

RADIUS = 300.0  # km: no place is farther from the centre of its region
BORDER = 100.0  # km: a place also hears a centre that is up to this much farther than its own


def centres_of(position: np.ndarray) -> np.ndarray:
    """The numbers of the places that are centres: the most central, and then each time the remotest."""
    centres = [int(np.linalg.norm(position - position.mean(axis=0), axis=1).argmin())]
    distance = np.linalg.norm(position - position[centres[0]], axis=1)
    while distance.max() > RADIUS:
        centres.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(position - position[centres[-1]], axis=1))
    return np.array(centres)


def weights_of(position: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Each region's weight at one place. The weights sum to 1, and change smoothly from place to place."""
    distance = np.linalg.norm(centres - position, axis=1)
    weights = np.maximum(1 - (distance - distance.min()) / BORDER, 0) ** 2
    return weights / weights.sum()


def blend(shapes: np.ndarray, weights: np.ndarray, months: np.ndarray) -> np.ndarray:
    """Mix shapes of (region, day, hour) so that the daily cycle and the size of the ramps stay as they are.

    A plain mean of unrelated days would be smoother than any of them, and the borders would show as calm bands.
    """
    weights = weights.astype(np.float32)
    shapes = shapes.copy()
    shapes[..., -1] = np.where(np.isnan(shapes[..., -1]), shapes[..., -2], shapes[..., -1])
    mixed = np.einsum("r,rdh->dh", weights, shapes)
    level = mixed.mean(axis=1, keepdims=True)
    cycle = np.zeros_like(mixed)
    for month in np.unique(months):
        if (known := (months == month) & np.isfinite(level[:, 0])).any():
            cycle[known] = (mixed[known] - level[known]).mean(axis=0)
    wanted = np.einsum("r,rd->d", weights, (np.diff(shapes - cycle) ** 2).sum(axis=-1))
    left = (np.diff(mixed - cycle) ** 2).sum(axis=-1)
    gain = np.sqrt(np.divide(wanted, left, out=np.ones_like(left), where=left > 0))
    gain = np.minimum(
        gain, np.float32(2 * len(weights) ** 0.5)
    )  # shapes that cancel leave nothing to enlarge
    return level + cycle + gain[:, None] * (mixed - level - cycle)
