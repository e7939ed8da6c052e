"""Prepares a station's measured hours, and cuts them into the shapes of days."""

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.stages.hourly.kernels.finishing import SHAPE

LONGEST_GAP = 3  # hours: a day with a longer one lends no shape
DARK = 1.0  # W m-2 above the atmosphere: a darker day has no clearness
LIT = 20.0  # W m-2 above the atmosphere: under a lower sun, clearness is mostly noise


@kernel
def bridged(values: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Interpolate over short gaps. Hours in which no value is `expected` do not count towards a gap's length."""
    result = values.copy()
    last = -1
    lacking = 0
    for hour in range(len(values) + 1):
        if hour < len(values) and np.isnan(values[hour]):
            lacking += expected[hour]
            continue
        if hour > last + 1:
            if last >= 0 and hour < len(values) and lacking <= LONGEST_GAP:
                slope = (values[hour] - values[last]) / (hour - last)
                for between in range(last + 1, hour):
                    result[between] = values[last] + slope * (between - last)
            else:
                _hold_through_night(result, expected, last, 1)
                _hold_through_night(result, expected, hour, -1)
        last = hour
        lacking = 0
    return result


@kernel
def _hold_through_night(values: np.ndarray, expected: np.ndarray, known: int, direction: int) -> None:
    """A day beside a long gap, or at the record's end, is whole once its night has a value."""
    hour = known + direction
    while 0 <= known < len(values) and 0 <= hour < len(values) and not expected[hour]:
        values[hour] = values[known]
        hour += direction


def clearness_of(radiation: np.ndarray, top: np.ndarray) -> np.ndarray:
    """Each hour's clearness. It goes on through the night, since the places that borrow it have other sunrises."""
    lit = top > LIT
    return bridged(np.clip(radiation / np.where(lit, top, np.nan), 0, 1), lit)


def daily_clearness(means: np.ndarray, daily_top: np.ndarray) -> np.ndarray:
    """The clearness of each day that has light."""
    return np.minimum(means / np.where(daily_top > DARK, daily_top, np.nan), 1)


def shapes_of(hours: np.ndarray, start: int) -> np.ndarray:
    """(day, 25): the days that begin `start` hours after each midnight of a series of whole days."""
    margin = np.full(abs(start) + 1, np.nan, np.float32)
    padded = np.concatenate([margin, hours, margin])[len(margin) + start :]
    return np.lib.stride_tricks.sliding_window_view(padded, SHAPE)[::24][: len(hours) // 24]
