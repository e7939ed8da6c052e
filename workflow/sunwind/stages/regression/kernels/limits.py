"""The physical limits of a prediction."""

import numpy as np

from sunwind.core.calendars import Days, with_leap_day
from sunwind.core.variables import NEVER_NEGATIVE
from sunwind.numerics.solar import TWILIGHT, insolation_climatology

ALWAYS_SUNRISE = 65  # degrees of latitude


def limits_of(variable: str, days: Days, lat: np.ndarray) -> tuple[float, np.ndarray]:
    """The lowest value, and the highest as (cell, time)."""
    lowest = 0.0 if variable in NEVER_NEGATIVE else -np.inf
    if variable != "rsds":
        return lowest, np.broadcast_to(np.inf, (len(lat), len(days)))
    top = with_leap_day(insolation_climatology(lat)).T
    return lowest, np.take(np.where((top > 0) & (top < TWILIGHT), np.inf, top), days.slot, axis=1)


def polar_night(variable: str, days: Days, lat: np.ndarray) -> np.ndarray:
    """Mark where the variable can only be 0, as (cell, time)."""
    if np.abs(lat).max() < ALWAYS_SUNRISE:
        return np.zeros((len(lat), len(days)), dtype=bool)
    return limits_of(variable, days, lat)[1] == 0


def limited(median: np.ndarray, reach: np.ndarray, lowest: float, highest: np.ndarray) -> np.ndarray:
    """The lower end of the interval, the median and the upper end."""
    return np.clip([median - reach, median, median + reach], lowest, highest)
