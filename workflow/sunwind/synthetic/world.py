"""The demo's files. config/demo.yaml states the truth that they hold."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import native_grid, regular_grid, sites
from sunwind.synthetic.circulation import pressure_and_sun
from sunwind.synthetic.hours import hourly_weather
from sunwind.synthetic.projections import projections
from sunwind.synthetic.radiation import longwave, shortwave
from sunwind.synthetic.temperature import air_temperature
from sunwind.synthetic.weather import Mixture, Weather, daily_axis, labelled
from sunwind.synthetic.wind import wind_speed

PRESENT, FUTURE = (1995, 2014), (2071, 2090)
COARSE = regular_grid(np.arange(50.5, 53), np.arange(4.5, 8))
FINE = regular_grid(np.arange(50.25, 53, 0.5), np.arange(4.25, 8, 0.5))
HINDCAST = (2003, 2014)
STATIONS = sites(
    [f"station_{number}" for number in range(1, 11)],
    [50.6, 50.9, 51.2, 51.4, 51.7, 51.9, 52.1, 52.3, 52.6, 52.8],
    [5.8, 7.2, 4.6, 6.3, 5.1, 7.5, 6.0, 4.7, 6.9, 5.5],
)
ROWS, COLUMNS = np.mgrid[-3:4, -3:4]
MODEL_GRIDS = {
    "regular": regular_grid(np.arange(49.9, 54, 0.6), np.arange(3.3, 9.5, 0.9)),
    "rotated": native_grid(51.7 + 0.6 * ROWS + 0.2 * COLUMNS, 6 + 0.95 * COLUMNS - 0.3 * ROWS),
    "coarse": regular_grid(np.arange(49.5, 54.6, 1.0), np.arange(2.5, 10.1, 1.5)),
}
BLEND = {"intercept": 20.0, "regular": 0.5, "rotated": 0.3, "coarse": 0.1}
BLEND_NOISE = 5.0  # W m-2
SHORTWAVE_RATIO = 1.05
WIND_RATIO = 0.96
LONGWAVE_RISE = 15.0  # W m-2
WARMING = 3.0  # K
MEASURED_HOURS = (2012, 2014)


def world() -> Iterator[tuple[str, xr.DataArray]]:
    """Each file's name, without its ending, and its content."""
    yield from _radiation()
    yield from _hindcasts()
    yield from _wind()
    yield from _temperature()
    yield from projections()
    yield from zip(
        ("rsds_hours", "tas_hours"), hourly_weather(20, daily_axis(*MEASURED_HOURS), FINE), strict=True
    )
    yield from zip(
        ("psl", "rsds_stations"), pressure_and_sun(1, daily_axis(*HINDCAST), STATIONS), strict=True
    )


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


def _wind() -> Iterator[tuple[str, xr.DataArray]]:
    yield "wind_observed", wind_speed(Weather(5, 200), daily_axis(*PRESENT), COARSE, mean=4.5, shape=2.0)
    smooth = wind_speed(Weather(6, 800), daily_axis(*PRESENT, "noleap"), COARSE, mean=5.5, shape=3.0)
    yield "wind_model", smooth
    yield "wind_future", _moved(smooth, smooth.values * WIND_RATIO, "noleap")


def _temperature() -> Iterator[tuple[str, xr.DataArray]]:
    yield "tas_observed", air_temperature(Weather(7), daily_axis(*PRESENT), FINE)
    cold = air_temperature(Weather(8), daily_axis(*PRESENT, "noleap"), FINE, mean=281, spread=2.5)
    yield "tas_model", cold
    yield "tas_future", _moved(cold, cold.values + WARMING, "noleap")


def _moved(present: xr.DataArray, values: np.ndarray, calendar: str) -> xr.DataArray:
    return present.copy(data=values).assign_coords(time=daily_axis(*FUTURE, calendar).values)


def _hindcasts() -> Iterator[tuple[str, xr.DataArray]]:
    """Three models that share much of their weather, and stations that are a known blend of them."""
    time, common = daily_axis(*HINDCAST), Weather(10)
    blend = BLEND["intercept"] + np.random.default_rng(0).normal(0, BLEND_NOISE, (len(time), STATIONS.size))
    for number, (name, grid) in enumerate(MODEL_GRIDS.items()):
        weather = Mixture(common, Weather(11 + number), share=0.5)
        blend += BLEND[name] * longwave(weather, time, STATIONS, warmer=5 * number).values
        yield f"rlds_{name}", longwave(weather, time, grid, warmer=5 * number)
    yield "rlds_stations", labelled(blend, "rlds", time, STATIONS)
