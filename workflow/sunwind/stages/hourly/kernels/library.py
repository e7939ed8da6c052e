"""Prepares a station's measured hours, and cuts them into the shapes of days."""

import numpy as np

from sunwind.numerics.compiling import kernel
from sunwind.stages.hourly.kernels.finishing import SHAPE

BLOCK = 64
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


@kernel
def mean_clearness(clearness: np.ndarray, top: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    """The clearness of each day that has light, from that of its hours. `top` is (day of the year, hour)."""
    result = np.empty(len(clearness), np.float32)
    for day in range(len(clearness)):
        light = most = np.float32(0)
        for hour in range(24):
            light += clearness[day, hour] * top[seasons[day], hour]
            most += top[seasons[day], hour]
        result[day] = light / most if most > 24 * DARK else np.nan
    return result


@kernel
def by_place(values: np.ndarray) -> np.ndarray:
    """Transpose (time, place), in blocks that stay in the cache, which NumPy's copy does not."""
    result = np.empty(values.shape[::-1], values.dtype)
    for start in range(0, len(values), BLOCK):
        for place in range(values.shape[1]):
            for time in range(start, min(start + BLOCK, len(values))):
                result[place, time] = values[time, place]
    return result


@kernel
def borrowed(shapes: np.ndarray, days: np.ndarray, level: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The shapes of `days`, each less its `level` and then times its `scale`."""
    result = np.empty((len(days), SHAPE), np.float32)
    for day in range(len(days)):
        for hour in range(SHAPE):
            result[day, hour] = (shapes[days[day], hour] - level[day]) * scale[day]
    return result


def without_stuck_days(hours: np.ndarray) -> np.ndarray:
    """Blank the days of (place, hour) on which a value never changes, as a dead or frozen sensor gives them."""
    days = hours.reshape(len(hours), -1, 24)
    stuck = (days == days[..., :1]).all(axis=-1, keepdims=True)
    return np.where(stuck, np.nan, days).reshape(hours.shape)


def shapes_of(hours: np.ndarray, start: int) -> np.ndarray:
    """(day, 25): the days that begin `start` hours after each midnight of a series of whole days."""
    margin = np.full(abs(start) + 1, np.nan, np.float32)
    padded = np.concatenate([margin, hours, margin])[len(margin) + start :]
    return np.lib.stride_tricks.sliding_window_view(padded, SHAPE)[::24][: len(hours) // 24]
