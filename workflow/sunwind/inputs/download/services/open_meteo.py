"""Open-Meteo's archive: the hours of the whole period in one request for each site."""

import json
import math
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.progress import Progress
from sunwind.inputs.download import environment
from sunwind.inputs.download.cache import cached
from sunwind.inputs.download.failures import DownloadError, HttpError
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.retries import Pace
from sunwind.inputs.download.services.template import settled_after
from sunwind.inputs.download.sites import Site, site_coordinates, sites_of
from sunwind.inputs.download.transport import Transport, with_params
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.keys.source import OpenMeteo
from sunwind.store.netcdf import write_netcdf

NAMES = {
    "rsds": "shortwave_radiation",
    "sfcWind": "wind_speed_{height:g}m",
    "tas": "temperature_2m",
    "psl": "pressure_msl",
}
FREE_URL = "https://archive-api.open-meteo.com/v1"
CUSTOMER_URL = "https://customer-archive-api.open-meteo.com/v1"
FREE_CALLS = {60: 600, 3600: 5000}  # within so many seconds
FREE_CALLS_A_DAY = 10_000
DAYS_A_CALL = 140  # of one variable at one place
HOUR_BYTES = 25
FIRST_DAY = date(1940, 1, 1)
PROVISIONAL_DAYS = 7
PROVISIONAL_MONTHS = 3
CREDIT = "Open-Meteo.com, CC BY 4.0. ERA5 is from the Copernicus Climate Change Service."
NON_COMMERCIAL = (
    "Open-Meteo's free service is for non-commercial use only. For commercial work, such as financing a "
    "plant, subscribe and set OPEN_METEO_API_KEY, or take the service `era5`."
)


def deliver(source: OpenMeteo, order: Order) -> Delivery:
    spec = order.spec
    key = environment.optional_key("OPEN_METEO_API_KEY")
    base = (source.base_url or (CUSTOMER_URL if key else FREE_URL)).rstrip("/")
    free = not key or base == FREE_URL
    name = (
        spec.field if isinstance(spec.field, str) else NAMES[spec.variable].format(height=spec.height or 10)
    )
    # Local days, and a mean that is stamped at its end, reach into the neighbouring years.
    start = max(date(max(order.years[0] - 1, 1), 12, 31), FIRST_DAY)
    end = date(min(order.years[-1] + 1, 9999), 1, 1)
    last = min(end, datetime.now(UTC).date() - timedelta(days=1))  # it refuses days to come
    if start >= last:
        return Delivery(notes=[f"Open-Meteo's archive covers {FIRST_DAY.year} to today."])
    sites = sites_of(spec)
    days = (last - start).days + 1
    calls = max(1, days / DAYS_A_CALL)
    caution = NON_COMMERCIAL
    if calls * len(sites) > FREE_CALLS_A_DAY:
        caution += f" It serves only {FREE_CALLS_A_DAY // calls:.0f} such sites a day."
    order.announce(Volume(len(sites), len(sites) * days * 24 * HOUR_BYTES, caution if free else None))

    delivery = Delivery(settings={"field": name, "sites": None}, notes=[NON_COMMERCIAL] * free)
    delivery.provenance = {"credit": CREDIT, "model": source.model, "non_commercial": free}
    if "radiation" in name or "irradiance" in name:
        delivery.settings["stamps"] = spec.stamps or (None if name.endswith("_instant") else "end")
    query = {
        "hourly": name,
        "models": source.model,
        "cell_selection": source.cell_selection,
        "timezone": "GMT",
        "wind_speed_unit": "ms",
        "start_date": start,
    }
    limits = {seconds: max(1, math.floor(most / calls)) for seconds, most in FREE_CALLS.items()}
    progress = Progress("downloading", len(sites))
    with Transport(
        key_params={} if free else {"apikey": key}, pace=Pace(limits if free else {})
    ) as transport:
        for site in sites:
            url = with_params(f"{base}/archive", {"latitude": site.lat, "longitude": site.lon, **query})
            remote = RemoteFile(
                with_params(url, {"end_date": last}),
                title="open-meteo.json",
                identity=with_params(url, {"end_date": end}),
                keep_days=PROVISIONAL_DAYS,
                settled=settled_after(order.years[-1], PROVISIONAL_MONTHS),
            )
            read = partial(_read, name=name, site=site)
            try:
                series = read(cached(transport, remote, read).path)
            except HttpError as error:
                raise InputError(f"for site '{site.id}', {_explained(error)}") from None
            if series.isnull().all():
                delivery.notes.append(f"Open-Meteo's {source.model} has no {name} at site '{site.id}'.")
            path = order.new_file(f"open-meteo_{site.id}.nc")
            write_netcdf(path, series)
            delivery.add_own(path, remote.url)
            progress.advance()
    return delivery


def _read(path: Path, name: str, site: Site) -> xr.DataArray:
    try:
        reply = json.loads(path.read_bytes())
        time = np.array(reply["hourly"]["time"], dtype="datetime64[s]")
        time -= np.timedelta64(reply["utc_offset_seconds"], "s")
        values = np.array(reply["hourly"][name], dtype=np.float32)[:, None]
        coords = {"time": time, **site_coordinates([site])}
        series = xr.DataArray(values, coords, ("time", "site"), name, {"units": reply["hourly_units"][name]})
    except (ValueError, KeyError, TypeError, IndexError):
        series = None
    if series is None or not series.size:
        raise DownloadError(
            f"the reply is not Open-Meteo's JSON with hours of {name}. Check `base_url`, or try again later."
        )
    return series


def _explained(error: HttpError) -> str:
    try:
        reason = str(json.loads(error.body)["reason"]).rstrip(".")
    except (ValueError, KeyError, TypeError):
        return str(error)
    if error.status == 429:
        mend = "Run the same command later: it goes on from this site."
    elif "key" in reason.lower():
        mend = "Check OPEN_METEO_API_KEY."
    else:
        mend = "Check `field`, `period` and `model`." if error.status == 400 else "Try again later."
    return f"Open-Meteo answered HTTP {error.status}: {reason}. {mend}"
