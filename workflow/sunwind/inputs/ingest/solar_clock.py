"""Whether a record's light follows the sun, judged at each place from the days that have all their steps."""

from collections.abc import Iterable
from types import EllipsisType

import numpy as np

from sunwind.inputs.ingest.gaps import Steps
from sunwind.inputs.ingest.piece import DAY, HOUR
from sunwind.inputs.ingest.series import Series, Window
from sunwind.inputs.ingest.sun import Sun

# Light counts only up to this, so that clouds and hills which favour one half of the day hardly move its middle.
DAYLIGHT = 50.0  # W m-2
FEWEST_DAYS = 5
LEAST_CONTRAST = 0.2  # between day and night; the midnight sun has too little to tell the time by
WEATHER_LAG = 1800  # s by which five days of clouds may move the middle of the light
SMALLEST_WRONG_LAG = 2700  # s
HARMLESS_LAG = 3 * HOUR  # to daily means that have no gaps


class SolarClock:
    """Sees every block once, and judges by all the days seen so far."""

    def __init__(self, series: Series) -> None:
        shape = (*series.leading.values(), *series.places.shape)
        self.step = int((series.timeline.end - series.timeline.start).max())
        # A stamp that was taken for an instant may stand at either end of a mean.
        doubt = self.step / 4 if series.timeline.stamp is None else self.step / 2
        self.leeway = max(SMALLEST_WRONG_LAG, WEATHER_LAG + doubt)
        self.days = np.zeros(shape, dtype=np.int32)
        self.light = np.zeros(shape)
        # Its angle is from noon to the middle of the light.
        self.by_solar_time = np.zeros(shape, dtype=complex)

    def judged(self, block: Window, days: Iterable[tuple[Steps, np.ndarray]], sun: Sun) -> Sun:
        """The block's sun, with the places marked whose clock is wrong. `days` have values as (step, place)."""
        greenwich = sun._replace(lon=np.zeros(1))
        count, sums = np.zeros(len(sun.lon), dtype=np.int32), np.zeros((3, len(sun.lon)))
        for steps, values in days:
            lengths = steps.end - steps.start
            if lengths.sum() < DAY:
                continue
            moments = steps.start + (lengths // 2 if steps.stamp is None else steps.stamp)
            angle = 2 * np.pi * (greenwich.solar_time(moments)[:, 0] - 0.5)
            weights = (steps.weights * [np.ones(len(angle)), np.cos(angle), np.sin(angle)]).astype(np.float32)
            of_day = weights @ np.clip(values, 0, DAYLIGHT)
            count += of_day[0] > 1  # neither gappy nor dark
            sums += np.where(of_day[0] > 1, of_day, 0)
        own = self._own(block[1:])
        shape = self.days[own].shape
        self.days[own] += count.reshape(shape)
        self.light[own] += sums[0].reshape(shape)
        at_greenwich = sums[1] + 1j * sums[2]
        self.by_solar_time[own] += (at_greenwich * np.exp(1j * np.radians(sun.lon))).reshape(shape)
        return sun._replace(off_clock=np.abs(self._lags(block[1:]).ravel()) > self.leeway)

    def notes(self) -> list[str]:
        """For the user, once all has been read."""
        lags = self._lags(())
        if not len(wrong := lags[np.abs(lags) > max(HARMLESS_LAG, self.step)]):
            return []
        lag = float(np.sort(wrong)[len(wrong) // 2]) / HOUR
        where = f" in {len(wrong):,} of {lags.size:,} series" if lags.size > 1 else ""
        return [
            f"The light comes {abs(lag):.0f} hours {'after' if lag > 0 else 'before'} the sun{where}. "
            "Check the longitudes and their signs, `time_zone` and `stamps`."
        ]

    @staticmethod
    def _own(space: Window) -> tuple[EllipsisType | slice, ...]:
        return (..., *space)

    def _lags(self, space: Window) -> np.ndarray:
        """In seconds, and 0 where the days cannot tell."""
        own = self._own(space)
        telling = np.abs(self.by_solar_time[own]) > LEAST_CONTRAST * self.light[own]
        telling &= self.days[own] >= FEWEST_DAYS
        return np.where(telling, np.angle(self.by_solar_time[own]) / (2 * np.pi) * DAY, 0)
