"""Abramson's adaptive kernel density, with boundary kernels and a cross-validated bandwidth.

f(x) = 1/n sum K((x - x_i) / b_i) / b_i, with b_i = h / sqrt(pilot(x_i)). K is Epanechnikov's kernel, which near either
end of the support is tilted linearly so that it stays of second order. h minimises the least-squares cross-validation
score. The sample is binned first, so the cost does not grow with it.
"""

import numpy as np

BINS = 96
CENTRES = (np.arange(BINS) + 0.5) / BINS  # on the support, scaled to 0..1
OFFSETS = CENTRES - CENTRES[:, None]
TRIED = np.geomspace(0.25, 1.6, 8)  # times the rule of thumb; smaller ones chase rounded observations
WIDEST = 3.0  # times h: Abramson's rule needs a limit where the pilot is near 0
LEVELS = 256


def kernels(widths: np.ndarray) -> np.ndarray:
    """The density that one value in each bin adds to every bin, as (source bin, bin)."""
    u = OFFSETS / widths[:, None]
    low = np.maximum((CENTRES - 1) / widths[:, None], -1)
    high = np.minimum(CENTRES / widths[:, None], 1)
    (low2, low3), (high2, high3) = ((end * end, end * end * end) for end in (low, high))
    zeroth = high - low - (high3 - low3) / 3
    first = (high2 - low2) / 2 - (high2 * high2 - low2 * low2) / 4
    second = (high3 - low3) / 3 - (high3 * high2 - low3 * low2) / 5
    return (
        np.maximum(1 - u * u, 0)
        * (second - first * u)
        / ((zeroth * second - first * first) * widths[:, None])
    )


def density(sample: np.ndarray) -> np.ndarray:
    """At CENTRES, of a sample within 0..1. Boundary kernels can go negative, so it is clipped and scaled again."""
    size = len(sample)
    counts = np.bincount(np.minimum((sample * BINS).astype(int), BINS - 1), minlength=BINS)
    thumb = max(2.34 * sample.std() * size**-0.2, 6 / BINS)
    pilot = np.maximum(counts @ kernels(np.full(BINS, thumb)) / size, 1e-6)
    local = np.minimum(np.sqrt(np.exp(counts @ np.log(pilot) / size) / pilot), WIDEST)
    best = pilot
    least = np.inf
    for h in thumb * TRIED:
        matrix = kernels(np.maximum(h * local, 1.5 / BINS))
        total = counts @ matrix
        score = (total**2).mean() / size**2 - 2 * counts @ (total - matrix.diagonal()) / (size * (size - 1))
        if score < least:
            best, least = total, score
    best = np.maximum(best, 0)
    return best / best.mean()


def quantiles(mass: np.ndarray, mean: float, variance: float) -> np.ndarray:
    """At LEVELS + 1 even probabilities, with the given moments restored: smoothing widens a distribution."""
    cumulative = np.concatenate([[0], np.cumsum(mass + 1e-9)])
    table = np.interp(
        np.linspace(1e-4, 1 - 1e-4, LEVELS + 1), cumulative / cumulative[-1], np.linspace(0, 1, BINS + 1)
    )
    middle = (table[1:] + table[:-1]) / 2
    return mean + (table - middle.mean()) * np.sqrt(variance / max(middle.var(), 1e-12))
