"""The transient runs of three synthetic climate models, whose winds change by known amounts."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import regular_grid
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

HISTORY = (1995, 2014)
PROJECTION = (2015, 2070)
GRID = regular_grid([51.0, 52.0], [4.5, 5.5, 6.5])
# Each model's calendar, and the change of its wind by the last year of `high`, in the west and in the east.
MODELS = {
    "alder": ("standard", -0.08, -0.03),
    "birch": ("noleap", -0.11, -0.06),
    "cedar": ("360_day", -0.06, 0.04),
}
FORCING = {"low": 0.35, "high": 1.0}


def projections() -> Iterator[tuple[str, xr.DataArray]]:
    """Each file's name, without its ending, and its content."""
    for number, (model, (calendar, west, east)) in enumerate(MODELS.items()):
        seed = 100 + 10 * number
        yield f"{model}_past", wind_speed(Weather(seed), daily_axis(*HISTORY, calendar), GRID)
        time = daily_axis(*PROJECTION, calendar)
        change = np.linspace(0, 1, len(time))[:, None, None] * np.linspace(west, east, GRID.shape[1])
        for run, (scenario, forcing) in enumerate(FORCING.items(), 1):
            wind = wind_speed(Weather(seed + run), time, GRID)
            yield (
                f"{model}_{scenario}",
                wind.copy(data=(wind.values * (1 + forcing * change)).astype(np.float32)),
            )
