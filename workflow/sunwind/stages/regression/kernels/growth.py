"""How the variance of a wind's error grows with the predicted speed, within a month group.

It is a power of that speed, by a gamma regression of the squared residuals. One variance for all days would give calm
days gales that they never have, and so overstate the energy.
"""

import numpy as np

TERMS = ("mean speed", "exponent", "level")
PRIOR_MEAN = 1.0
PRIOR_SD = 0.7
CALM = 0.3  # of the mean speed; the error does not vanish with the wind
DISPERSION = 3.0  # the variance of a squared standard error, with tails a little heavier than normal
MOST_EXPONENT = 3.0
NEWTON_STEPS = 4


def fit_growth(speed: np.ndarray, squares: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """The `TERMS` as (cell, term), from predicted speeds and squared residuals of (cell, year, step).

    `expected` is each day's relative variance so far, and 0 on absent days. The growth keeps its sum.
    """
    speed, squares, expected = (part.reshape(len(part), -1) for part in (speed, squares, expected))
    present = expected > 0
    days = np.maximum(present.sum(axis=1), 1)
    mean = np.vecdot(speed, present) / days
    logs = _log_speed(speed, mean[:, None])
    centred = (logs - (np.vecdot(logs, present) / days)[:, None]) * present
    ratios = squares / np.where(present, expected, np.inf)
    curvature = np.vecdot(centred, centred) / DISPERSION + PRIOR_SD**-2
    exponent = np.full(len(speed), PRIOR_MEAN)
    for _ in range(NEWTON_STEPS):
        left = ratios * np.exp(-exponent[:, None] * centred)
        slope = days * np.vecdot(left, centred) / np.maximum(left.sum(axis=1), 1e-300) / DISPERSION
        step = (slope - (exponent - PRIOR_MEAN) / PRIOR_SD**2) / curvature
        exponent = np.clip(exponent + np.clip(step, -1, 1), 0, MOST_EXPONENT)
    grown = np.vecdot(expected, np.exp(exponent[:, None] * logs))
    level = np.log(np.maximum(expected.sum(axis=1), 1e-300) / np.maximum(grown, 1e-300))
    return np.column_stack([mean, exponent, level])


def growth_factor(growth: np.ndarray, speed: np.ndarray) -> np.ndarray | float:
    """Each day's variance over that of its season, from `TERMS` of (cell, term) and speeds of (cell, year, step)."""
    if not growth.any():
        return 1.0
    mean, exponent, level = growth.T[..., None, None]
    return np.asarray(np.exp(level + exponent * _log_speed(speed, mean)))


def _log_speed(speed: np.ndarray, mean: np.ndarray) -> np.ndarray:
    return np.asarray(np.log(np.maximum(speed / np.where(mean > 0, mean, np.inf), CALM)))
