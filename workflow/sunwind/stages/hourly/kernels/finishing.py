"""Turns the shapes of one place's days into hours that keep each day's mean, and join at midnight.

A shape has 25 values: the day's hours, and the first hour of the day that followed it where it came from.
"""

import numpy as np

from sunwind.numerics.compiling import kernel

SHAPE = 25
LEAST_CLEARNESS = 0.005  # the odds of 0 and 1 cannot be shifted
MOST_CLEARNESS = 0.995
NEAR = 0.2  # a step in the logarithm of the odds over which clearness is as good as linear

# The smoothest curve that is 0 in a day's first hour and 1 in its last, and has no mean.
_POSITION = np.arange(24) / 23
TOWARDS_END = (_POSITION**2 / (_POSITION**2).mean() - _POSITION / _POSITION.mean()).astype(np.float32)
TOWARDS_END /= TOWARDS_END[-1]
TOWARDS_START = TOWARDS_END[::-1].copy()
# Clouds are forgotten within hours, so a gap in clearness is spread over these few.
FADING = np.array([1.0, 0.75, 0.5, 0.25])


@kernel
def from_deviations(shapes: np.ndarray, means: np.ndarray, never_negative: bool) -> np.ndarray:
    """Add the shapes' deviations to the means. The result has one spare hour at its end."""
    hours = np.full(24 * len(means) + 1, np.nan, np.float32)
    level = np.empty(len(means), np.float32)
    for day in range(len(means)):
        level[day] = means[day] - shapes[day, :24].sum() / 24
    before = np.float32(0)
    for day in range(len(means)):
        after = np.float32(0)
        if day + 1 < len(means):
            # Half the gap between the next day's first hour and the hour that this shape leads on to.
            gap = (shapes[day + 1, 0] + level[day + 1] - shapes[day, 24] - level[day]) / 2
            after = np.float32(gap if np.isfinite(gap) else 0)
        own = hours[24 * day : 24 * day + 24]
        for hour in range(24):
            own[hour] = (
                shapes[day, hour] + level[day] + after * TOWARDS_END[hour] - before * TOWARDS_START[hour]
            )
        if never_negative:
            _restore_sum(own, 24 * means[day], True)
        before = after
    return hours


@kernel
def from_clearness(shapes: np.ndarray, means: np.ndarray, top: np.ndarray) -> np.ndarray:
    """Radiation whose clearness has the shapes' odds, times one factor a day. It has one spare hour at its end."""
    hours = np.full(24 * len(means) + 1, np.nan, np.float32)
    factor = np.ones(len(means))
    clearness = np.empty(24)
    for day in range(len(means)):
        if np.isfinite(means[day]):
            own = slice(24 * day, 24 * day + 24)
            clearness[:] = shapes[day, :24]
            factor[day] = _shift_odds(clearness, top[own], 24 * means[day], hours[own])
    # Days end in daylight under the midnight sun, and where they are counted by a far-off clock.
    for day in range(len(means) - 1):
        end = 24 * day + 24
        if not (top[end - 1] > 0 and top[end] > 0 and hours[end - 1] > 0 and hours[end] > 0):
            continue
        expected = _bounded(shapes[day, 24] if np.isfinite(shapes[day, 24]) else shapes[day, 23])
        expected = _shifted(expected, factor[day])
        gap = (hours[end] / top[end] - expected) / 2
        for distance in range(len(FADING)):
            hours[end - 1 - distance] += gap * FADING[distance] * top[end - 1 - distance]
            hours[end + distance] -= gap * FADING[distance] * top[end + distance]
        for side in (day, day + 1):
            own = slice(24 * side, 24 * side + 24)
            _restore_light(hours[own], top[own], 24 * means[side])
    return hours


@kernel
def keep_within(hours: np.ndarray, means: np.ndarray, least: float, most: float) -> None:
    """Shrink the departures of each day that would pass a bound. Its mean stays."""
    for day in range(len(means)):
        own = hours[24 * day : 24 * day + 24]
        gain = 1.0
        for value in own:
            if value > most or value < least:
                gain = min(gain, (min(max(value, least), most) - means[day]) / (value - means[day]))
        if gain < 1:
            for hour in range(24):
                own[hour] = means[day] + max(gain, 0.0) * (own[hour] - means[day])


@kernel
def share_midnights(
    hours: np.ndarray, means: np.ndarray, share: float, top: np.ndarray, never_negative: bool
) -> None:
    """Keep the means of days that start `share` of an hour into their first hour, and end as far into the next day's.

    `top` is empty for anything but radiation.
    """
    is_light = len(top) > 0
    for day in range(len(means)):
        end = 24 * day + 24
        if np.isfinite(means[day]) and np.isnan(hours[end]):
            hours[end] = min(hours[end - 1], top[end]) if is_light else hours[end - 1]
        if never_negative and np.isfinite(means[day]):
            # The two shared hours must not hold more than the whole day.
            for shared in (end - 24, end):
                hours[shared] = min(hours[shared], 12 * means[day])
    for day in range(len(means)):
        if np.isfinite(means[day]):
            inner = slice(24 * day + 1, 24 * day + 24)
            rest = 24 * means[day] - (1 - share) * hours[24 * day] - share * hours[24 * day + 24]
            if is_light:
                _restore_light(hours[inner], top[inner], rest)
            else:
                _restore_sum(hours[inner], rest, never_negative)


@kernel
def _restore_sum(hours: np.ndarray, total: float, never_negative: bool) -> None:
    present = 0.0
    for hour in range(len(hours)):
        if never_negative and hours[hour] < 0:
            hours[hour] = 0
        present += hours[hour]
    if never_negative and present > 0:
        hours *= np.float32(total / present)
    else:
        hours += np.float32((total - present) / len(hours))


@kernel
def _restore_light(hours: np.ndarray, top: np.ndarray, total: float) -> None:
    clearness = np.zeros(len(hours))
    for hour in range(len(hours)):
        if top[hour] > 0:
            clearness[hour] = hours[hour] / top[hour]
    _shift_odds(clearness, top, total, hours)


@kernel
def _bounded(clearness: float) -> float:
    return min(max(clearness, LEAST_CLEARNESS), MOST_CLEARNESS)


@kernel
def _shifted(clearness: float, factor: float) -> float:
    return clearness * factor / (1 - clearness + clearness * factor)


@kernel
def _shift_odds(clearness: np.ndarray, top: np.ndarray, total: float, hours: np.ndarray) -> float:
    """Fill `hours` so that they sum to `total`, or to `top`'s sum if that is less. Returns the factor on the odds."""
    most = present = 0.0
    for hour in range(len(top)):
        clearness[hour] = _bounded(clearness[hour])
        most += top[hour]
        present += top[hour] * clearness[hour]
    if total <= 0 or total >= most:
        for hour in range(len(top)):
            hours[hour] = top[hour] if total > 0 else 0
        return 1.0
    factor = total / (most - total) * (most - present) / present  # exact if all hours are alike
    for _ in range(60):
        present = slope = 0.0
        for hour in range(len(top)):
            if top[hour] > 0:
                shifted = _shifted(clearness[hour], factor)
                hours[hour] = top[hour] * shifted
                present += top[hour] * shifted
                slope += top[hour] * shifted * (1 - shifted)
            else:
                hours[hour] = 0
        step = (total - present) / slope  # Newton's, in the logarithm of the factor
        if abs(step) < NEAR:
            # Taken along the tangent, the last step meets the total exactly and keeps the bounds.
            for hour in range(len(top)):
                if top[hour] > 0:
                    hours[hour] += step * hours[hour] * (1 - hours[hour] / top[hour])
            return factor * (1 + step)
        factor *= np.exp(min(max(step, -1.0), 1.0))
    return factor
