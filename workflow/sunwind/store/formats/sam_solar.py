"""The System Advisor Model's CSV for solar plants."""

from collections.abc import Iterator

from sunwind.store.formats.record import PARTS
from sunwind.store.formats.request import Request
from sunwind.store.formats.weather import SANDIA, SOURCE, STATION_HEIGHT, Weather


def lines(request: Request) -> Iterator[str]:
    weather = Weather(request, SANDIA, optional=PARTS)
    ghi = weather.values["rsds"][:, 0]
    dni, dhi = weather.direct_and_diffuse()
    wind = weather.wind_at(STATION_HEIGHT)
    millibars = weather.pressure() / 100
    request.note("The file has no humidity, albedo or snow.")
    yield "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation,Description"
    yield (
        f"{SOURCE},{weather.label},{weather.label},-,-,{weather.lat:.4f},{weather.lon:.4f},"
        f"{weather.utc_offset:g},{weather.elevation:g},{weather.remarks}"
    )
    # With a column of minutes, SAM would take the values as instants, and lose the hours of sunrise and sunset.
    yield "Year,Month,Day,Hour,GHI,DNI,DHI,Temperature,Wind Speed,Pressure"
    clock = (getattr(weather.time, part).values for part in ("year", "month", "day", "hour"))
    for row in zip(*clock, ghi, dni, dhi, weather.temperature, wind, strict=True):
        yield "{},{},{},{},{:.1f},{:.1f},{:.1f},{:.2f},{:.2f},{:.1f}".format(*row, millibars)
