"""The demo's files. config/demo.yaml states the truth that they hold."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.geometry.places import regular_grid
from sunwind.synthetic.radiation import longwave, shortwave
from sunwind.synthetic.weather import Weather, daily_axis

PRESENT, FUTURE = (1995, 2014), (2071, 2090)
COARSE = regular_grid(np.arange(50.5, 53), np.arange(4.5, 8))
FINE = regular_grid(np.arange(50.25, 53, 0.5), np.arange(4.25, 8, 0.5))
SHORTWAVE_RATIO = 1.05
LONGWAVE_RISE = 15.0  # W m-2


def world() -> Iterator[tuple[str, xr.DataArray]]:
    """Each file's name, without its ending, and its content."""
    yield from _radiation()


def _radiation() -> Iterator[tuple[str, xr.DataArray]]:
    observed = daily_axis(*PRESENT)
    yield "rsds_observed", shortwave(Weather(1), observed, COARSE)
    yield "rlds_observed", longwave(Weather(2), observed, COARSE)
    # The model's future repeats its present weather, so that the true change is exact.
    sunny = shortwave(Weather(3), daily_axis(*PRESENT, "noleap"), FINE, clearer=0.5, spread=0.8)
    yield "rsds_model", sunny
    yield "rsds_future", _moved(sunny, sunny.values * SHORTWAVE_RATIO, "noleap")
    cold = longwave(Weather(4), daily_axis(*PRESENT, "360_day"), COARSE, warmer=-12, spread=32)
    yield "rlds_model", cold
    yield "rlds_future", _moved(cold, cold.values + LONGWAVE_RISE, "360_day")


def _moved(present: xr.DataArray, values: np.ndarray, calendar: str) -> xr.DataArray:
    return present.copy(data=values).assign_coords(time=daily_axis(*FUTURE, calendar).values)
