"""The System Advisor Model's wind resource file, SRW."""

from collections.abc import Iterator

import numpy as np

from sunwind.core.errors import InputError
from sunwind.store.formats import TYPICAL
from sunwind.store.formats.request import Request
from sunwind.store.formats.weather import SOURCE, Weather
from sunwind.store.formats.years import Criterion

CRITERIA = {"sfcWind": [Criterion("mean", 3, ("low",)), Criterion("max", 1)]}
ATMOSPHERE = 101_325  # Pa
SEA_LEVEL_TEMPERATURE = 15.0  # degC
LAPSE_RATE = 0.0065  # K m-1
SCREEN_HEIGHT = 2.0  # m


def lines(request: Request) -> Iterator[str]:
    if request.shear is not None and request.hub_height is None:
        raise InputError("--shear moves the wind to a hub. Add --hub-height.")
    weather = Weather(request, CRITERIA, optional=["tas"])
    heights = sorted({*weather.wind_heights, request.hub_height or weather.wind_heights[0]})
    hours = 24 * len(weather.dates)
    if "tas" in weather.values:
        ground = weather.temperature + LAPSE_RATE * SCREEN_HEIGHT
    else:
        ground = np.full(hours, SEA_LEVEL_TEMPERATURE - LAPSE_RATE * weather.elevation)
        request.note("No store holds tas, so the temperature is the standard atmosphere's.")
    columns = []
    for height in heights:
        pressure = np.full(hours, weather.pressure(height) / ATMOSPHERE)
        columns += [ground - LAPSE_RATE * height, pressure, weather.wind_at(height), np.zeros(hours)]
    request.note("The direction is 0 in every hour, as sunwind has none. Give SAM a constant wake loss.")
    if request.hub_height is None:
        listed = " or ".join(f"{height:g}" for height in heights)
        request.note(
            f"SAM needs wind within 35 m of the hub, and this is at {listed} m. --hub-height adds one."
        )
    year = TYPICAL if request.year == TYPICAL else weather.time.year.values[0]
    yield (
        f"{weather.label},{weather.label},-,-,{year},{weather.lat:.4f},{weather.lon:.4f},"
        f"{weather.elevation:g},1,{hours}"
    )
    yield f"{SOURCE}. Hours from 1 January 00:00 at UTC{weather.utc_offset:+g}. {weather.remarks}"
    yield ",".join(["Temperature,Pressure,Speed,Direction"] * len(heights))
    yield ",".join(["C,atm,m/s,degrees"] * len(heights))
    yield ",".join(f"{height:g}" for height in np.repeat(heights, 4))
    form = ",".join(["{:.2f},{:.5f},{:.3f},{:.0f}"] * len(heights))
    for row in zip(*columns, strict=True):
        yield form.format(*row)
