"""Hourly ERA5. ECMWF's client queues each request, and the shared transport fetches the result.

Hours, not the store's daily statistics: the speed of daily mean components is too low.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sunwind.core.keys import Region
from sunwind.core.progress import Progress, log
from sunwind.inputs.download import boxes
from sunwind.inputs.download.cache import cached, entry_of
from sunwind.inputs.download.failures import DownloadError, HttpError
from sunwind.inputs.download.manifest import Fetched
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.services.cds_jobs import Queue, TooLarge
from sunwind.inputs.download.services.template import settled_after
from sunwind.inputs.download.volume import VALUE_BYTES, Volume
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.keys.source import Era5

NAMES = {
    "rsds": ["surface_solar_radiation_downwards"],
    "rlds": ["surface_thermal_radiation_downwards"],
    "sfcWind": ["{height:g}m_u_component_of_wind", "{height:g}m_v_component_of_wind"],
    "tas": ["2m_temperature"],
    "psl": ["mean_sea_level_pressure"],
    "zg": ["geopotential"],
}
STEP = 0.25  # degrees
FIRST_YEAR = 1940
DELAY = timedelta(days=6)  # until a day is in the store
PROVISIONAL_DAYS, PROVISIONAL_MONTHS = 7, 3
CREDIT = "ERA5, Copernicus Climate Change Service. The dataset's page gives its licence and DOI."


def deliver(source: Era5, order: Order) -> Delivery:
    spec = order.spec
    assert spec.region
    collection = f"reanalysis-era5-{'pressure' if spec.variable == 'zg' else 'single'}-levels"
    delivery = Delivery(provenance={"credit": CREDIT, "dataset": collection})
    lat, lon = np.arange(-90, 90 + STEP, STEP), np.arange(-180, 180, STEP)
    region = boxes.reaching(spec.region, lat, lon, delivery.notes)
    delivery.settings["region"] = region.model_dump(mode="json")
    if spec.variable == "tas":
        delivery.settings["field"] = "t2m"
    wanted = list(_requests(spec, order.years, region))
    order.announce(Volume(len(wanted), VALUE_BYTES * sum(map(_values, wanted))))
    queue = Queue(source, collection)
    progress = Progress("downloading", len(wanted))
    for request in wanted:
        delivery.files += _results(order, queue, request)
        progress.advance()
    return delivery


def _results(order: Order, queue: Queue, request: dict[str, Any], part: str = "") -> list[Fetched]:
    """One file, or those of the request's halves if the store finds it too large."""
    url = f"{queue.url}/retrieve/v1/processes/{queue.collection}"
    year = int(request["year"][0])
    remote = RemoteFile(
        url,
        title=f"era5_{request['variable'][0]}_{year}{part}.nc",
        identity=f"{url} {json.dumps(request)}",
        keep_days=PROVISIONAL_DAYS,
        settled=settled_after(year, PROVISIONAL_MONTHS),
    )
    ticket = entry_of(remote) / "job"
    refused = entry_of(remote) / "too_large"
    if not refused.exists():
        locate = partial(queue.result_address, request, ticket)
        try:
            return [cached(order.transport, remote, partial(_check, ticket), locate)]
        except TooLarge:
            if len(request["month"]) == 1:
                raise
            log.info("the Climate Data Store finds %s too large, so it is asked for in halves", remote.name)
            with suppress(OSError):
                refused.touch()
        except HttpError as error:
            if not error.transient:  # the result has expired, so the next run must queue a new job
                ticket.unlink(missing_ok=True)
            raise
    middle = len(request["month"]) // 2
    files = []
    for months in (request["month"][:middle], request["month"][middle:]):
        if datetime(year, int(months[0]), 1, tzinfo=UTC) + DELAY < datetime.now(UTC):
            files += _results(order, queue, request | {"month": months}, f"_{months[0]}-{months[-1]}")
    return files


def _values(request: dict[str, Any]) -> float:
    north, west, south, east = request["area"]
    hours = 24 * min(366, len(request["month"]) * len(request["day"]))
    return float(hours * ((north - south) / STEP + 1) * ((east - west) / STEP + 1))


def _requests(spec: OneVariable, years: range, region: Region) -> Iterator[dict[str, Any]]:
    """One variable and year each, which is the most that the store accepts."""
    dates = [(year, range(1, 13), range(1, 32)) for year in years]
    if spec.utc_offset > 0 and years[0] > FIRST_YEAR:
        dates.append((years[0] - 1, range(12, 13), range(31, 32)))
    if spec.utc_offset < 0 or spec.variable in ("rsds", "rlds"):  # a total is stamped at its end
        dates.append((years[-1] + 1, range(1, 2), range(1, 2)))
    level = {"pressure_level": [f"{spec.select['pressure_level']:g}"]} if spec.variable == "zg" else {}
    south, north = _snapped(region.lat)
    for west, east in map(_snapped, boxes.longitude_spans(region)):
        for name in NAMES[spec.variable]:
            for year, months, days in dates:
                if year <= datetime.now(UTC).year:
                    yield {
                        "product_type": ["reanalysis"],
                        "variable": [name.format(height=spec.height or 10)],
                        "year": [str(year)],
                        "month": [f"{month:02}" for month in months],
                        "day": [f"{day:02}" for day in days],
                        "time": [f"{hour:02}:00" for hour in range(24)],
                        "area": [north, west, south, east],
                        "data_format": "netcdf",
                        "download_format": "unarchived",
                        **level,
                    }


def _snapped(span: boxes.Span) -> boxes.Span:
    """Outwards to the native grid, so that the store does not interpolate."""
    return float(np.floor(span[0] / STEP) * STEP), float(np.ceil(span[1] / STEP) * STEP)


def _check(ticket: Path, path: Path) -> None:
    ticket.unlink(missing_ok=True)
    with path.open("rb") as file:
        if not file.read(4).startswith((b"CDF", b"\x89HDF", b"PK")):
            raise DownloadError("the Climate Data Store sent neither NetCDF nor a zip. Try again later.")
