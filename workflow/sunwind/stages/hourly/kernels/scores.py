"""How made hours compare with measured ones. All series are (hour, place), with gaps."""

import numpy as np
from scipy.stats import ks_2samp

HIGH_SUN = 150.0  # W m-2 above the atmosphere: clearness is scored only above this


def scored_clearness(radiation: np.ndarray, top: np.ndarray) -> np.ndarray:
    """The clearness of the hours with a high sun. The others are missing."""
    return radiation / np.where(top > HIGH_SUN, top, np.nan)


def compare(made: np.ndarray, measured: np.ndarray, midnight: np.ndarray) -> dict[str, float]:
    """The KS distance, and the ramps' deviation over the measured one. `midnight` marks the steps between days."""
    both = np.isfinite(made) & np.isfinite(measured)
    ours, theirs = (np.diff(np.where(both, series, np.nan), axis=0) for series in (made, measured))
    return {
        "ks": float(ks_2samp(made[both], measured[both], method="asymp").statistic) if both.any() else np.nan,
        "site_ramps": _ratio(ours, theirs),
        "fleet_ramps": _ratio(mean_known(ours, axis=1), mean_known(theirs, axis=1)),
        "midnight_step": _ratio(ours[midnight], theirs[midnight]),
    }


def daily_cycle(series: np.ndarray, solar_hour: np.ndarray) -> np.ndarray:
    """The mean at each hour of the solar day, over all days and places."""
    known = np.isfinite(series)
    count = np.bincount(solar_hour[known], minlength=24)
    return np.bincount(solar_hour[known], series[known], 24) / np.where(count, count, np.nan)


def ramp_quantiles(series: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Quantiles of the change from one hour to the next."""
    ramps = np.diff(series, axis=0)
    ramps = ramps[np.isfinite(ramps)]
    return np.quantile(ramps, levels) if len(ramps) else np.full(len(levels), np.nan)


def mean_known(values: np.ndarray, axis: int | None = None) -> np.ndarray:
    """The mean of what is not missing; NaN, without a warning, where all is."""
    count = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis, dtype=np.float64) / np.where(count, count, np.nan)


def _ratio(made: np.ndarray, measured: np.ndarray) -> float:
    made, measured = made[np.isfinite(made)], measured[np.isfinite(measured)]
    return float(made.std() / measured.std()) if len(measured) > 1 and measured.std() > 0 else np.nan
