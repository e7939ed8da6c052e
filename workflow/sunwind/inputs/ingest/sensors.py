"""What goes wrong at a station: codes in place of values, and sensors that stick."""

import numpy as np

from sunwind.inputs.ingest.piece import DAY
from sunwind.numerics import solar

CODES = np.array([99, 99.9, 99.99, 999, 999.9, 999.99, 6999, 7777, 7999, 8888, 9999, 9999.9, 9999.99, 32767,
                  99999, 99999.9, 999999])  # fmt: skip
CODES = np.concatenate([CODES, -CODES, [-9, -9.9, -9.99]])
SHORTEST_STUCK = {"daily": 5 * DAY, "sub-daily": DAY}
LOW_SUN = np.radians(3)
MOST_AT_DUSK = 0.02  # of all sunshine, in intervals that are stamped after sunset
FALSE_ALARMS = 1e-3  # expected in a whole sound series


def mask_codes(values: np.ndarray) -> int:
    """Set codes such as 999.9 missing where they lie far beyond all other values. Returns their count."""
    coded = np.isin(values, CODES)
    others = values[~coded & ~np.isnan(values)]
    low, high = others.min(initial=0), others.max(initial=0)
    coded &= (values < 2 * low) | (values > 2 * high)
    values[coded] = np.nan
    return int(coded.sum())


def fill_nights(values: np.ndarray, stamps: np.ndarray, lat: float, lon: float) -> bool:
    """Set sunshine to 0 where a station, as INMET's do, leaves its nights blank. Returns whether it does."""
    declination = solar.declination(stamps / DAY)
    solar_time, phi = stamps / DAY + lon / 360, np.radians(lat)
    height = np.sin(phi) * np.sin(declination) - np.cos(phi) * np.cos(declination) * np.cos(
        2 * np.pi * solar_time
    )
    dark = height < 0
    # A low sun may not register. But it is all that a northern winter's day has, which must stay a gap.
    worked = np.isin(solar_time // 1, solar_time[values > 0] // 1)
    blank = np.isnan(values) & (dark | (worked & (height < np.sin(LOW_SUN))))
    # Light in the dark means a wrong clock, and then the blanks may be gaps by day.
    if 2 * blank[dark].sum() <= dark.sum() or np.nansum(values[dark]) >= MOST_AT_DUSK * np.nansum(values):
        return False
    values[blank] = 0
    return True


def stuck(values: np.ndarray, stamps: np.ndarray, lat: float | None) -> np.ndarray:
    """Where a value repeats for longer than the series' own rounding explains. `lat` is for sunshine."""
    result = np.zeros(len(values), dtype=bool)
    judged = ~np.isnan(values)
    if lat is not None:
        day = np.minimum((stamps / DAY % 365.2425).astype(int), 364)
        judged &= solar.insolation_climatology(np.array([lat]))[day, 0] >= solar.TWILIGHT
    rows = np.flatnonzero(judged)
    rows = rows[np.argsort(stamps[rows], kind="stable")]
    rows = rows[np.diff(stamps[rows], prepend=stamps.min() - 1) > 0]
    if len(rows) < 2:
        return result
    step = min(float(np.median(np.diff(stamps[rows]))), DAY)
    starts = np.flatnonzero(np.diff(values[rows], prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(rows))
    # The chance that a run goes on, among runs that have lasted two steps, as calm spells do.
    repeat = max(np.sum(lengths > 1) / (len(lengths) + 10), np.sum(lengths > 2) / (np.sum(lengths > 1) + 10))
    by_chance = 1 + np.log(FALSE_ALARMS / len(lengths)) / np.log(max(repeat, 0.01))
    shortest = SHORTEST_STUCK["daily" if step > 0.75 * DAY else "sub-daily"] / step
    result[rows] = np.repeat(lengths >= max(shortest, by_chance), lengths)
    return result
