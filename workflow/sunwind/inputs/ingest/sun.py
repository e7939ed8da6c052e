"""How high the sun stands in each step, to about half a degree and in any calendar."""

from typing import NamedTuple

import numpy as np

from sunwind.inputs.ingest.piece import DAY
from sunwind.numerics import solar

YEAR = 365.2425  # days
MODEL_YEARS = {"360_day": 360, "noleap": 365, "all_leap": 366}
SAMPLE = 600  # s between the positions that are averaged over a step


class Sun(NamedTuple):
    """The sun of some places, on a clock that is `offset` seconds ahead of UTC."""

    lat: np.ndarray
    lon: np.ndarray
    calendar: str
    offset: int
    off_clock: np.ndarray | None = None
    """Where the record's light is known not to follow this sun."""

    def at(self, places: np.ndarray) -> "Sun":
        off_clock = None if self.off_clock is None else self.off_clock[places]
        return self._replace(lat=self.lat[places], lon=self.lon[places], off_clock=off_clock)

    def _season(self, seconds: np.ndarray) -> np.ndarray:
        return (seconds[:, None] - self.offset) / DAY / MODEL_YEARS.get(self.calendar, YEAR) % 1

    def solar_time(self, seconds: np.ndarray) -> np.ndarray:
        """In days, with noon at a half, as (moment, place)."""
        days = (seconds[:, None] - self.offset) / DAY
        angle = 2 * np.pi * (self._season(seconds) - 80 / YEAR)
        minutes_ahead = 9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)
        return days % 1 + minutes_ahead / 1440 + self.lon / 360

    def height(self, seconds: np.ndarray) -> np.ndarray:
        """The sine of the elevation, as (moment, place). It is 0 at night."""
        declination = solar.declination(self._season(seconds) * YEAR)
        lat = np.radians(self.lat)
        swing = np.cos(lat) * np.cos(declination) * np.cos(2 * np.pi * self.solar_time(seconds))
        return np.maximum(np.sin(lat) * np.sin(declination) - swing, 0)

    def mean_height(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The mean of `height` over each interval."""
        count = int(np.ceil((end - start).max() / SAMPLE))
        total = np.zeros((len(start), len(self.lat)))
        for share in (np.arange(count) + 0.5) / count:
            total += self.height(start + share * (end - start))
        return total / count
