"""The physical limits of a prediction."""

import numpy as np

from sunwind.calendars import Days, with_leap_day
from sunwind.solar import TWILIGHT, insolation_climatology

NEVER_NEGATIVE = ("rsds", "rlds", "sfcWind")


def limits_of(variable: str, days: Days, lat: np.ndarray) -> tuple[float, np.ndarray]:
    """The lowest value, and the highest as (cell, time)."""
    lowest = 0.0 if variable in NEVER_NEGATIVE else -np.inf
    if variable != "rsds":
        return lowest, np.broadcast_to(np.inf, (len(lat), len(days)))
    top = with_leap_day(insolation_climatology(lat)).T
    return lowest, np.take(np.where((top > 0) & (top < TWILIGHT), np.inf, top), days.slot, axis=1)


def limited(median: np.ndarray, reach: np.ndarray, lowest: float, highest: np.ndarray) -> np.ndarray:
    """The lower end of the interval, the median and the upper end."""
    return np.clip([median - reach, median, median + reach], lowest, highest)
