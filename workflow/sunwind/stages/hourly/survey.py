"""One pass over the daily means: where there are any, and which of them no hours can keep."""

from collections import Counter

import numpy as np
from scipy.ndimage import minimum_filter1d

from sunwind.numerics.solar import insolation_climatology
from sunwind.stages.hourly.weather import DailyWeather
from sunwind.store.tiles import cells_of, even_cuts, tiles_of

SLACK = 5  # days: no date of any year or calendar has less light than the darkest this near in a mean year
NOTICEABLE = 0.01  # W m-2


def survey(daily: DailyWeather) -> tuple[np.ndarray, list[str]]:
    """The numbers of the cells that have data, and the warnings."""
    alive = np.zeros(daily.places.size, bool)
    negative: Counter[str] = Counter()
    too_bright = 0
    lost = total = 0.0
    for tile in tiles_of(even_cuts(daily.places.shape)):
        cells = cells_of(tile, daily.places.shape).ravel()
        for name in daily.arrays:
            means = daily.read(name, cells)
            alive[cells] |= np.isfinite(means).any(axis=1)
            negative[name] += int((means < 0).sum())
            if name != "rsds":
                continue
            total += float(np.nansum(means))
            usual = insolation_climatology(daily.places.lat[cells])
            least = 0.99 * minimum_filter1d(usual, SLACK, axis=0, mode="wrap")
            for n in np.flatnonzero((means > least[daily.seasons].T).any(axis=1)):
                excess = means[n] - daily.daily_top(daily.top(cells[n]))
                too_bright += int((excess > NOTICEABLE).sum())
                lost += float(excess[excess > NOTICEABLE].sum())
    doubts = [
        f"{count:,} daily means of {name} are negative, and were taken as 0."
        for name, count in negative.items()
        if count
    ]
    if too_bright:
        doubts.append(
            f"{too_bright:,} daily means of rsds exceed the light above the atmosphere, and were cut to it, which "
            f"takes {100 * lost / total:.2g} % off all radiation. Twilight does this near the polar night; elsewhere, "
            "check the units, the positions and the dates."
        )
    return np.flatnonzero(alive), doubts
