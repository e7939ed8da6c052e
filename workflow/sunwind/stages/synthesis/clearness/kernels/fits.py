"""Polynomial fits over pairs of sites."""

import numpy as np

STEPS = 4  # indicators added to the distance
PAIRS_A_TERM = 3
PAIRS_AT_ONCE = 20_000


def polynomial(d: np.ndarray, x: np.ndarray, response: np.ndarray, degree: int) -> np.ndarray:
    """The coefficients of 1, d, x, d², d x and x²."""
    design = np.column_stack([np.ones_like(d), d, x, d * d, d * x, x * x][: 3 * degree])
    scale = np.abs(design).max(axis=0) + 1e-12
    return np.pad(np.linalg.lstsq(design / scale, response, rcond=1e-8)[0] / scale, (0, 6 - 3 * degree))


def stepwise(predictors: np.ndarray, responses: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the first predictor on, add the one that raises R2 most. Each result is (response, degree, ...).

    They are R2 by step; the number of the predictor added, or -1; and R2 with each other predictor as the second.
    """
    known = np.isfinite(responses).all(axis=0)
    count = len(predictors)
    pairs = int(known.sum())
    shape = (len(responses), 2)
    path = np.full((*shape, STEPS + 1), np.nan)
    added = np.full((*shape, STEPS + 1), -1)
    second = np.full((*shape, count - 1), np.nan)
    if pairs < 2 * PAIRS_A_TERM:
        return path, added, second
    left, right = np.triu_indices(count + 1)  # each term is a product of two of: 1, and the predictors
    gram = _gram(_standard(predictors[:, known]), _standard(responses[:, known]), left, right)

    def r2(chosen: list[int], response: int, degree: int) -> float:
        factors = [0, *(n + 1 for n in chosen)]
        terms = np.flatnonzero(np.isin(left, factors if degree == 2 else 0) & np.isin(right, factors))
        if pairs < PAIRS_A_TERM * len(terms):
            return np.nan
        moments = gram[terms, len(left) + response]
        return float(moments @ np.linalg.lstsq(gram[np.ix_(terms, terms)], moments, rcond=1e-11)[0]) / pairs

    for response, order in np.ndindex(shape):
        chosen: list[int] = []
        for step in range(STEPS + 1):
            rivals = [n for n in range(count) if n not in chosen] if step else [0]
            scores = np.array([r2([*chosen, n], response, order + 1) for n in rivals])
            if np.isnan(scores).all():
                break
            if step == 1:
                second[response, order] = scores
            chosen.append(rivals[int(scores.argmax())])
            path[response, order, step] = scores.max()
            added[response, order, step] = chosen[-1]
    return path, added, second


def _standard(rows: np.ndarray) -> np.ndarray:
    rows = rows.astype(np.float64)
    return (rows - rows.mean(axis=1, keepdims=True)) / np.maximum(rows.std(axis=1, keepdims=True), 1e-9)


def _gram(predictors: np.ndarray, responses: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The sums of products of all terms and responses. After this one pass, no fit needs the pairs."""
    gram = np.zeros((len(left) + len(responses),) * 2)
    for start in range(0, predictors.shape[1], PAIRS_AT_ONCE):
        part = slice(start, start + PAIRS_AT_ONCE)
        factors = np.pad(predictors[:, part], ((1, 0), (0, 0)), constant_values=1)
        terms = np.concatenate([factors[left] * factors[right], responses[:, part]])
        gram += terms @ terms.T
    return gram
