"""The EnergyPlus weather file, EPW."""

from collections.abc import Iterator

import numpy as np

from sunwind.store.formats import TYPICAL
from sunwind.store.formats.record import PARTS
from sunwind.store.formats.request import Request
from sunwind.store.formats.weather import SANDIA, SOURCE, STATION_HEIGHT, Weather

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NO_INFRARED = 9999
# The numbers that stand here are the format's marks for a missing value.
ROW = ",".join(
    [
        # With the minute 0, which the format allows too, SAM would put the sun at the hour's start.
        "{},{},{},{},60,?",  # the hour's end, and the flags of its source
        "{:.1f},99.9,999,{:.0f}",  # temperature, dew point, humidity and pressure
        "{:.0f},{:.0f},{:.0f}",  # level and normal light above the atmosphere, and infrared
        "{:.0f},{:.0f},{:.0f}",  # GHI, DNI and DHI
        "999999,999999,999999,9999",  # illuminance
        "999,{:.1f}",  # the wind's direction and speed
        "99,99,9999,99999,9,999999999,999,0.999,999,99,999,999,99",  # cloud, sight, weather, snow and rain
    ]
)


def lines(request: Request) -> Iterator[str]:
    weather = Weather(request, SANDIA, optional=["rlds", *PARTS])
    sun = weather.sun
    ghi = weather.values["rsds"][:, 0]
    infrared = weather.values["rlds"][:, 0] if "rlds" in weather.values else np.nan * ghi
    time = weather.time
    columns = (
        *(time.year.values, time.month.values, time.day.values, time.hour.values + 1),
        weather.temperature,
        np.full(len(ghi), weather.pressure()),
        sun.level,
        sun.normal,
        np.nan_to_num(infrared, nan=NO_INFRARED),
        ghi,
        *weather.direct_and_diffuse(),
        weather.wind_at(STATION_HEIGHT),
    )
    request.note(
        "Humidity, wind direction, cloud and rain are marked as missing, so the file suits solar plants and not "
        "the loads of buildings."
    )
    # The months of several members may bear one year, so the dates alone do not show a typical year.
    source = SOURCE + " TMY" * (request.year == TYPICAL)
    yield (
        f"LOCATION,{weather.label},-,-,{source},999999,{weather.lat:.4f},{weather.lon:.4f},"
        f"{weather.utc_offset:g},{weather.elevation:g}"
    )
    yield "DESIGN CONDITIONS,0"
    yield "TYPICAL/EXTREME PERIODS,0"
    yield "GROUND TEMPERATURES,0"
    yield "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0"
    yield f"COMMENTS 1,Written by {SOURCE}"
    yield f"COMMENTS 2,{weather.remarks}"
    yield f"DATA PERIODS,1,1,Data,{WEEKDAYS[time.dayofweek.values[0]]},1/1,12/31"
    for row in zip(*columns, strict=True):
        yield ROW.format(*row)
