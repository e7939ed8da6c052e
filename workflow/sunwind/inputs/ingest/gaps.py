"""The mean of one day that lacks some of its steps. Values are (step, place), with NaN in the gaps."""

from typing import NamedTuple

import numpy as np

from sunwind.inputs.ingest.piece import DAY
from sunwind.inputs.ingest.sun import Sun
from sunwind.numerics.solar import SOLAR_CONSTANT

LOW_SUN = np.sin(np.radians(3))
HIGH_SUN = np.sin(np.radians(10))
LONGEST_INSTANT = 3600  # s; a longer step is judged by its interval, wherever its stamp lies
SCAN = 720  # s that Meteosat takes for an image
LONGEST_SCAN_STEP = 1800  # s
SENSOR_OFFSET = 10.0  # W m-2 that a pyranometer may show in the dark
MOST_IN_THE_DARK = 0.05  # of a day's light
LEAST_DAYLIGHT = 0.2  # of a clear day's energy, in the steps that have a value
AIR_MASS_EXPONENT = 1.2  # a clear sky's radiation goes with this power of the sun's height
CLEARNESS_MEMORY = 3600.0  # s in which a step's weight in a gap falls by 1/e


class Steps(NamedTuple):
    """The intervals that make up one day, in seconds."""

    start: np.ndarray
    end: np.ndarray
    stamp: int | None
    """How far into its interval each value was taken, if the values are instants."""

    @property
    def weights(self) -> np.ndarray:
        return (self.end - self.start) / DAY


class Mended(NamedTuple):
    """For each place."""

    mean: np.ndarray
    present: np.ndarray
    """The share of the day that has values, with the blanks that were read as 0."""
    zeroed: np.ndarray
    """How many blanks were read as 0."""
    misplaced: np.ndarray
    """Whether the light does not follow the sun, as on a wrong clock."""
    unlit: np.ndarray
    """Whether too little of the daylight has values to fill the rest."""


class FilledDay(NamedTuple):
    """A day of sunshine without holes. Filled values hold only at the places that have a mean."""

    steps: Steps
    values: np.ndarray
    known: np.ndarray
    """Whether each value was measured, or is a blank that was read as 0."""
    mended: Mended


def is_enough(share: np.ndarray, completeness: float) -> np.ndarray:
    """A share that was rounded to three digits, as 0.667 for 16 hours, means the exact one."""
    return share >= completeness - (1e-9 if completeness == 1 else 5e-4)


def plain_mean(values: np.ndarray, steps: Steps, completeness: float) -> Mended:
    """The mean of the steps that are there, where they are enough."""
    present = steps.weights @ ~np.isnan(values)
    enough = is_enough(present, completeness) & (present > 0)
    mean = steps.weights @ np.nan_to_num(values) / np.where(enough, present, np.nan)
    nowhere = np.zeros(len(mean), dtype=bool)
    return Mended(mean, present, zeroed=nowhere, misplaced=nowhere, unlit=nowhere)


def filled_sunshine(values: np.ndarray, steps: Steps, completeness: float, sun: Sun) -> FilledDay:
    """Blanks under a low sun are 0. Other gaps, and the hours without a step, are filled by clearness."""
    recorded = len(values)
    steps = _whole_day(steps)
    values = np.vstack([values, np.full((len(steps.start) - recorded, values.shape[1]), np.nan)])
    weights = steps.weights
    if steps.stamp is not None and (steps.end - steps.start).max() <= LONGEST_INSTANT:
        height = sun.height(steps.start + steps.stamp)
    else:
        height = sun.mean_height(steps.start, steps.end)

    blank = np.isnan(values)
    light = weights @ np.where(blank, 0, values)
    in_the_dark = weights @ np.where((height == 0) & (values > SENSOR_OFFSET), values, 0)
    misplaced = in_the_dark > MOST_IN_THE_DARK * np.maximum(light, SENSOR_OFFSET)
    misplaced |= (light <= 0) & (~blank & (height > HIGH_SUN)).any(axis=0)
    if sun.off_clock is not None:
        misplaced |= sun.off_clock
    # A low sun is all that a northern winter's day has. If none of it was seen, that is an outage.
    seen = (~blank & (height > 0)).any(axis=0)
    zeroed = blank & _is_low(height, steps, sun) & (seen | (height == 0)) & ~misplaced
    zeroed[recorded:] = False
    values[zeroed] = 0
    known = ~blank | zeroed
    present = weights @ known

    clear = height**AIR_MASS_EXPONENT
    sunlit = ~blank & (height > 0)
    unlit = ~known.all(axis=0) & (weights @ (clear * sunlit) < LEAST_DAYLIGHT * (weights @ clear))
    usable = is_enough(present, completeness) & ~misplaced & ~unlit
    gaps = np.flatnonzero((~known & usable).any(axis=1))
    middle = (steps.start + steps.end) / 2
    nearness = weights * np.exp(-np.abs(middle[gaps, None] - middle) / CLEARNESS_MEMORY)
    expected = nearness @ (clear * sunlit)
    clearness = nearness @ np.where(sunlit, values, 0) / np.where(expected > 0, expected, np.inf)
    filled = np.minimum(clearness * clear[gaps], SOLAR_CONSTANT * height[gaps])
    values[gaps] = np.where(known[gaps], values[gaps], filled)
    mean = np.where(usable, weights @ values, np.nan)
    mended = Mended(mean, present, zeroed.sum(axis=0) * usable, misplaced, unlit & ~misplaced)
    return FilledDay(steps, values, known, mended)


def _is_low(height: np.ndarray, steps: Steps, sun: Sun) -> np.ndarray:
    """A satellite's image is stamped when its scan starts, and reaches a place some minutes later."""
    low = height < LOW_SUN
    length = int((steps.end - steps.start).max())
    if length <= LONGEST_SCAN_STEP:
        for delay in (0, min(length, SCAN)):
            low |= sun.height(steps.start + (steps.stamp or 0) + delay) < LOW_SUN
    return low


def _whole_day(steps: Steps) -> Steps:
    """The steps, followed by more of the same length for the times that they leave out."""
    midnight = steps.start[0] // DAY * DAY
    length = int((steps.end - steps.start).max())
    begins = np.append(midnight, steps.end)
    ends = np.append(steps.start, midnight + DAY)
    starts, stops = [steps.start], [steps.end]
    for begin, end in zip(begins[begins < ends], ends[begins < ends], strict=True):
        starts.append(np.arange(begin, end, length))
        stops.append(np.minimum(starts[-1] + length, end))
    return steps._replace(start=np.concatenate(starts), end=np.concatenate(stops))
