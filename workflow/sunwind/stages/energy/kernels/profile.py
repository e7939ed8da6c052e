"""What measurements say of the wind: its growth with height, and its spread within a day."""

import numpy as np

FEWEST_DAYS = 10
CALM = 0.5  # m s-1: ratios of slower winds say more of the sensor than of the air
BREEZE = 2.0  # m s-1: a whole day of 0 beside this is a dead sensor
SHEAR = ("shear", "shear_se", "shear_residual_sd", "shear_r2")


def fit_shear(speeds: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Fit the figures of SHEAR to one place's (time, height), with ascending heights. Too few days give NaN.

    The exponent of Eq. 14 is the slope of log mean speed on log height. A mean of daily slopes would give
    calm days, whose shear is strongest, too much say, and overstate the mean wind aloft.
    """
    dead = (speeds == 0) & (speeds > BREEZE).any(axis=1, keepdims=True)
    speeds = np.where(dead, np.nan, speeds)
    counts = np.isfinite(speeds).sum(axis=0)
    # A sensor that hardly worked must not cost the others their days.
    used = counts >= max(FEWEST_DAYS, np.sort(counts)[-2] / 2)
    speeds = speeds[:, used].astype(np.float64)
    log_height = np.log(heights[used])
    speeds = speeds[np.isfinite(speeds).all(axis=1)]
    windy = speeds[(speeds > CALM).all(axis=1)]
    if used.sum() < 2 or len(windy) < FEWEST_DAYS:
        return np.full(len(SHEAR), np.nan)
    centred = log_height - log_height.mean()
    means = speeds.mean(axis=0)
    weights = centred / (centred @ centred)
    shear = weights @ np.log(means)
    # The delta method, with fewer effective days because weather persists.
    influence = (speeds / means - 1) @ weights
    squares = influence @ influence
    lag = np.clip(influence[1:] @ influence[:-1] / squares, 0, 0.95) if squares else 0
    error = np.sqrt(squares / (len(speeds) - 1) / len(speeds) * (1 + lag) / (1 - lag))
    growth = np.log(windy[:, 1:] / windy[:, :1])
    residual = growth - shear * (log_height[1:] - log_height[0])
    explained = 1 - np.sum(residual**2) / np.sum(growth**2) if growth.any() else 1
    return np.array([shear, error, np.sqrt(residual.var(axis=0, ddof=1).mean()), explained])


def fit_spread(means: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """Fit (a, b), neither negative, of sd = a * long-term mean + b * the day's mean. Neither has units."""
    present = np.isfinite(means + deviations)
    means, deviations = means[present].astype(np.float64), deviations[present].astype(np.float64)
    if len(means) < FEWEST_DAYS or not means.any():
        return np.full(2, np.nan)
    total = deviations.mean() / means.mean()
    slope = np.clip(np.cov(means, deviations)[0, 1] / means.var(ddof=1), 0, total) if np.ptp(means) else 0
    return np.array([total - slope, slope])
