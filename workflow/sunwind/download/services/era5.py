"""Hourly ERA5. ECMWF's client queues each request, and the shared transport fetches the result.

Hours, not the store's daily statistics: the speed of daily mean components is too low.
"""

import json
import warnings
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import requests

from sunwind.download import boxes, environment
from sunwind.download.cache import cached
from sunwind.download.failures import DownloadError
from sunwind.download.order import Delivery, Order
from sunwind.download.remote_file import RemoteFile
from sunwind.download.retries import FRUITLESS_ATTEMPTS
from sunwind.download.services.template import settled_after
from sunwind.download.transport import Session
from sunwind.errors import InputError
from sunwind.job import Progress, log
from sunwind.study.base import Region
from sunwind.study.dataset import Dataset
from sunwind.study.remote import HIDDEN, redacted, secrets_in
from sunwind.study.source import Era5

NAMES = {
    "rsds": ["surface_solar_radiation_downwards"],
    "rlds": ["surface_thermal_radiation_downwards"],
    "sfcWind": ["{height:g}m_u_component_of_wind", "{height:g}m_v_component_of_wind"],
    "psl": ["mean_sea_level_pressure"],
    "zg": ["geopotential"],
}
STEP = 0.25  # degrees
FIRST_YEAR = 1940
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
    url = f"{source.base_url.rstrip('/')}/retrieve/v1/processes/{collection}"
    client = cache(partial(_client, source))
    wanted = list(_requests(spec, order.years, region))
    progress = Progress("downloading", len(wanted))
    for request in wanted:
        year = int(request["year"][0])
        remote = RemoteFile(
            url,
            title=f"era5_{request['variable'][0]}_{year}.nc",
            identity=f"{url} {json.dumps(request)}",
            keep_days=PROVISIONAL_DAYS,
            settled=settled_after(year, PROVISIONAL_MONTHS),
        )
        locate = partial(_result_address, client, source, collection, request)
        delivery.files.append(cached(order.transport, remote, _check, locate))
        progress.advance()
    return delivery


def _requests(spec: Dataset, years: range, region: Region) -> Iterator[dict[str, Any]]:
    """One variable and year each, which is what the store accepts."""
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


def _client(source: Era5) -> Any:
    try:
        from ecmwf.datastores import Client
    except ImportError:
        raise InputError(
            "the service 'era5' needs ECMWF's client, which is the optional extra `era5`. Install it in the "
            "workflow's environment: `python -m pip install ecmwf-datastores-client`."
        ) from None
    key = environment.key("ECMWF_DATASTORES_KEY", "Your profile in the Climate Data Store shows the key.")
    wait = environment.backoff_seconds()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a failure to fetch the store's news
        return Client(
            url=source.base_url.rstrip("/"),
            key=key,
            timeout=environment.timeout_seconds(),
            sleep_max=60 * wait,
            retry_after=10 * wait,
            maximum_tries=FRUITLESS_ATTEMPTS,
            session=Session(),
            log_callback=lambda *_, **__: None,  # it would log whole replies
        )


def _result_address(client: Any, source: Era5, collection: str, request: dict[str, Any]) -> str:
    store = client()
    log.info(
        "waiting for the Climate Data Store to make %s of %s", request["variable"][0], request["year"][0]
    )
    try:
        return str(store.submit(collection, request).get_results().location)
    except Exception as error:  # the client's errors share no base class
        text = " ".join(str(error).split())
        for secret in filter(None, (store.key, *secrets_in(source.base_url))):
            text = text.replace(secret, HIDDEN)
        if "cost limit" in text.lower():
            mend = "Make `region` smaller."
        elif "licen" in text.lower():
            mend = f"Accept the licence of {collection} on the Climate Data Store's website."
        elif isinstance(error, requests.HTTPError) and error.response.status_code in (401, 403):
            mend = "Check ECMWF_DATASTORES_KEY."
        else:
            mend = "Check `period` and `base_url`, or try again later."
        raise DownloadError(f"{redacted(source.base_url)} did not deliver: {text[:500]}. {mend}") from None


def _check(path: Path) -> None:
    with path.open("rb") as file:
        if not file.read(4).startswith((b"CDF", b"\x89HDF", b"PK")):
            raise DownloadError("the Climate Data Store sent neither NetCDF nor a zip. Try again later.")
