"""Stop at implausible magnitudes, and set isolated impossible values missing."""

from typing import NamedTuple

import numpy as np

from sunwind.core import units
from sunwind.core.calendars import days_of, with_leap_day
from sunwind.core.errors import InputError
from sunwind.core.variables import VARIABLES
from sunwind.inputs.ingest.piece import DAY
from sunwind.inputs.ingest.series import Series, Window, outer
from sunwind.inputs.ingest.timeline import date_text
from sunwind.numerics import solar


class Limits(NamedTuple):
    """In the store's units, but `usual` and `typical` are shares of a reference where there is one."""

    day: tuple[float, float]  # what a daily mean can be
    step: tuple[float, float]  # what a sub-daily value can be
    usual: tuple[float, float]  # where at least half of a long record lies
    typical: float
    floor: float | None = None


LIMITS = {
    "rsds": Limits((-5, 650), (-50, 2200), (0.11, 1.0), 0.5, floor=0),
    "rlds": Limits((20, 700), (10, 900), (60, 550), 320),
    "sfcWind": Limits((-0.1, 90), (-0.1, 99), (0.2, 25), 4, floor=0),
    "psl": Limits((85_000, 112_000), (85_000, 112_000), (92_000, 107_000), 101_300),
    "zg": Limits((-1500, 120_000), (-1500, 120_000), (10, 50_000), 5500),
}
USUAL_ON_A_LEVEL = (0.6, 1.5)  # of the height that the level's pressure suggests
SCALE_HEIGHT = 7600.0  # m
# A few days may all be dark or stormy: (fewer days than, usual range).
SHORT_RECORDS = {"rsds": ((10, (0.015, 1.1)), (60, (0.07, 1.0))), "sfcWind": ((10, (0.02, 45)),)}
ABOVE_INSOLATION = 1.1
MOST_IMPOSSIBLE = 0.1
FEWEST_JUDGED = 10
SAMPLED_CELLS = 64


class Checker:
    """Sees every block once. Magnitudes are judged file by file, so that one odd file cannot hide."""

    def __init__(self, variable: str, series: Series, stated_units: str | None) -> None:
        self.variable, self.series, self.stated_units = variable, series, stated_units
        self.limits = LIMITS[variable]
        self.slots = days_of(series.timeline.axis()).slot
        self.reference = 1.0
        usual, self.typical = self.limits.usual, self.limits.typical
        pressure = series.sources[0].piece.pressure
        if variable == "zg" and pressure and pressure <= 92_500:
            self.reference = SCALE_HEIGHT * float(np.log(101_325 / pressure))
            usual, self.typical = USUAL_ON_A_LEVEL, 1.0
        if variable == "rsds":
            # Rows of 0.05 degrees keep the table small on any grid, and move insolation by under 0.5 W m-2.
            latitudes, rows = np.unique(np.round(series.places.lat * 20) / 20, return_inverse=True)
            self.rows = rows.reshape(series.places.shape)
            # A few at a time, since the climatology needs 30 times the room of its result.
            bands = np.array_split(latitudes, 1 + len(latitudes) // 32)
            self.insolation = np.hstack(
                [with_leap_day(solar.insolation_climatology(band)).astype(np.float32) for band in bands]
            )
            ceiling = np.where(self.insolation < solar.TWILIGHT, np.inf, ABOVE_INSOLATION * self.insolation)
            self.ceiling = np.minimum(ceiling, self.limits.day[1]).astype(np.float32)
        timeline = series.timeline
        lengths = [len(np.unique(timeline.start[s.links[0].target] // DAY)) for s in series.sources]
        self.usual = np.array(
            [
                next((wide for days, wide in SHORT_RECORDS.get(variable, ()) if length < days), usual)
                for length in (*lengths, len(timeline.days))
            ]
        )
        # For each source, then for all: values judged, those out of range, and the sum of their logarithms.
        self.tally = np.zeros((len(self.usual), 3))
        self.valid = self.impossible = 0
        self.example = ""

    def screen(self, block: Window, records: Window, values: np.ndarray, spoilt: np.ndarray | None) -> None:
        """Mend (day, *leading, *space) in place."""
        self._sample(block, records, values)
        ceiling: np.ndarray | float = self.limits.day[1]
        if self.variable == "rsds":
            rows = self.rows[block[1:]]
            rows = rows[:, :1] if self.series.places.is_regular else rows
            ceiling = np.take(self.ceiling[self.slots[block[0]]], rows, axis=1)
            ceiling = np.expand_dims(ceiling, tuple(range(1, 1 + len(self.series.leading))))
        impossible = (values < self.limits.day[0]) | (values > ceiling)
        if spoilt is not None:
            impossible |= spoilt & ~np.isnan(values)
        self.valid += values.size - int(np.count_nonzero(np.isnan(values)))
        if count := np.count_nonzero(impossible):
            self.impossible += int(count)
            self.example = self.example or self._describe(block, values, int(impossible.argmax()))
            values[impossible] = np.nan
        if self.limits.floor is not None:
            np.maximum(values, self.limits.floor, out=values)

    def conclude(self, notes: list[str]) -> None:
        judged, odd, _ = self.tally.T
        for number in np.flatnonzero((odd > judged / 2) & (judged >= FEWEST_JUDGED))[:1]:
            raise self._implausible(int(number))
        if odd[-1] > judged[-1] / 2:
            raise self._implausible(len(judged) - 1)
        found = (
            f"{self.impossible:,} of {self.valid:,} daily values are physically impossible, "
            f"such as {self.example}"
        )
        if self.impossible > max(MOST_IMPOSSIBLE * self.valid, FEWEST_JUDGED):
            raise InputError(
                f"{found}. That is too many to be stray errors. Check `field` and `units`, and that the "
                "file's dates, latitudes and fill value are right."
            )
        if self.impossible:
            notes.append(f"{found}. They are stored as missing.")

    def _sample(self, block: Window, records: Window, values: np.ndarray) -> None:
        space = values.shape[1 + len(self.series.leading) :]
        values = values.reshape(len(values), -1, int(np.prod(space)))[:, 0]
        telling = np.fmax.reduce(values, axis=0) > 0  # not the sea, nor all-zero cells
        if not telling.all():
            telling |= np.fmin.reduce(values, axis=0) < 0
        cells = np.flatnonzero(telling)
        cells = cells[:: max(1, len(cells) // SAMPLED_CELLS)]
        sample = values[:, cells].astype(np.float64) / self.reference
        if self.variable == "rsds":
            insolation = self.insolation[np.ix_(self.slots[block[0]], self.rows[block[1:]].ravel()[cells])]
            sample /= np.where(insolation < solar.TWILIGHT, np.nan, insolation)
        timeline = self.series.timeline
        for number, (time, *links) in self.series.touching(records):
            own = np.zeros(space, dtype=bool)
            own[outer([link.target for link in links])] = True
            days = np.isin(timeline.days[block[0]], timeline.start[records[0]][time.target] // DAY)
            part = sample[np.ix_(days, own.ravel()[cells])]
            part = part[part > 0]
            for row in (number, -1):
                odd = part[(part < self.usual[row, 0]) | (part > self.usual[row, 1])]
                self.tally[row] += len(part), len(odd), np.log(odd).sum()
            # Radiation in J, or pressure in hPa, needs no second look: spare the user the rest of the pass.
            judged, count, logarithms = self.tally[number]
            if count == judged > 1000 and abs(logarithms / count - np.log(self.typical)) > np.log(90):
                raise self._implausible(number)

    def _describe(self, block: Window, values: np.ndarray, flat: int) -> str:
        places, timeline = self.series.places, self.series.timeline
        index = np.unravel_index(flat, values.shape)
        inner = index[1 + len(self.series.leading) :]
        cell = np.ravel_multi_index(
            [p.start + i for p, i in zip(block[1:], inner, strict=True)], places.shape
        )
        where = f"lat {places.lat[cell]:.6g}, lon {places.lon[cell]:.6g}"
        if "site" in places.coords:
            where = f"site {places.coords['site'].values[cell]}"
        date = date_text(timeline.days[block[0].start + index[0]], timeline.calendar)
        return f"{values[index]:.4g} {VARIABLES[self.variable].units} on {date} at {where}"

    def _implausible(self, number: int) -> InputError:
        source = self.series.sources[number if number < len(self.series.sources) else 0]
        timeline, target = self.series.timeline, VARIABLES[self.variable].units
        level = float(np.exp(self.tally[number, 2] / self.tally[number, 1]))
        seconds = np.median(timeline.end - timeline.start) if source.conversion.per_step else 1
        raw = level * seconds / source.conversion.factor
        levels = {
            name: raw * units.conversion(name, self.variable).factor for name in units.COMMON[self.variable]
        }
        low, high = self.usual[-1]
        fitting = sorted(
            (name for name, value in levels.items() if low <= value <= high),
            key=lambda name: (name != target, abs(np.log(levels[name] / self.typical))),
        )
        stated = self.stated_units or source.piece.units
        reading = f"read as '{stated}'" if stated else f"which has no units and was read as {target}"
        size = f"{level * self.reference:.3g} {target}"
        if self.variable == "rsds":
            size = f"{level:.2g} times the insolation at the top of the atmosphere"
        mend = "No common units fit; check `variable`, `field` and the file's scale factor."
        if fitting:
            mend = f"They would fit {' or '.join(fitting[:3])}. If that is right, set `units: {fitting[0]}`."
        return InputError(
            f"the values of {source.piece.source}, {reading}, are implausible: about {size}. {mend}"
        )
