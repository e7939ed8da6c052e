"""NSRDB, one site and year a request. A reply is rewritten under the user's id: sites may share a cell."""

import csv
import json
from functools import partial
from pathlib import Path

import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.progress import Progress
from sunwind.inputs.download import environment
from sunwind.inputs.download.cache import cached
from sunwind.inputs.download.failures import DownloadError, HttpError
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.retries import Pace
from sunwind.inputs.download.sites import Site, site_coordinates, sites_of
from sunwind.inputs.download.transport import Transport, with_params
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.ingest import issued
from sunwind.inputs.ingest.piece import EPOCH, Piece
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.keys.source import Nsrdb
from sunwind.store.netcdf import write_netcdf

ATTRIBUTES = {"rsds": "ghi", "sfcWind": "wind_speed", "tas": "air_temperature"}
COLUMNS = {"air_temperature": "Temperature", "surface_pressure": "Pressure"}  # where they differ in words
LIMITS = {1: 1}  # a request a second
ROW_BYTES = 22
CREDIT = "NSRDB, National Laboratory of the Rockies, CC BY 3.0 US."


def deliver(source: Nsrdb, order: Order) -> Delivery:
    spec = order.spec
    sites = sites_of(spec)
    count = len(sites) * len(order.years)
    order.announce(Volume(count, count * ROW_BYTES * 366 * 1440 / source.interval))
    key = environment.key("NSRDB_API_KEY", "Sign up for a free key at developer.nlr.gov.")
    email = environment.key("NSRDB_EMAIL", "NSRDB asks for an email address with each request.")
    attribute = (
        spec.field.lower().replace(" ", "_") if isinstance(spec.field, str) else ATTRIBUTES[spec.variable]
    )
    spec = spec.model_copy(update={"field": COLUMNS.get(attribute, attribute.replace("_", " "))})
    query = {"attributes": attribute, "interval": source.interval, "utc": "true", "leap_day": "true"}
    url = with_params(f"{source.base_url.rstrip('/')}/{source.product}-download.csv", query)
    delivery, versions = Delivery(settings={"field": attribute, "sites": None}), set()
    progress = Progress("downloading", count)
    with Transport(
        key_headers={"X-Api-Key": key}, key_params={"email": email}, pace=Pace(LIMITS)
    ) as transport:
        for site in sites:
            for year in order.years:
                address = with_params(url, {"wkt": f"POINT({site.lon:f} {site.lat:f})", "names": year})
                try:
                    reply = cached(transport, RemoteFile(address, title="nsrdb.csv"), partial(_read, spec))
                except HttpError as error:
                    raise InputError(f"for site '{site.id}' in {year}, {_explained(error)}") from None
                piece, version = _read(spec, reply.path)
                versions.add(version)
                path = order.new_file(f"nsrdb_{site.id}_{year}.nc")
                write_netcdf(path, _as_dataset(piece, site, attribute))
                delivery.add_own(path, address)
                progress.advance()
    delivery.provenance = {"credit": CREDIT, "product": source.product, "versions": sorted(versions)}
    return delivery


def _read(spec: OneVariable, path: Path) -> tuple[Piece, str]:
    text = path.read_text(encoding="utf-8", errors="replace")
    if not issued.NSRDB.match(text):
        raise DownloadError(
            "the reply is no NSRDB table. Check `base_url` and `product`, or try again later."
        )
    about = next(csv.DictReader(text.split("\n", 2)[:2]), {})
    return next(issued.read_nsrdb(spec, text, "NSRDB's reply", 0, None)), about.get("Version", "")


def _as_dataset(piece: Piece, site: Site, name: str) -> xr.Dataset:
    coords = {"time": ("time", piece.stamps, {"units": f"seconds since {EPOCH}"}), **site_coordinates([site])}
    if piece.height:
        coords["height"] = ((), piece.height, {"units": "m"})
    attrs = {"cell_methods": "time: point"} | ({"units": piece.units} if piece.units else {})
    return xr.Dataset({name: (("time", "site"), piece.values.values[:, None], attrs)}, coords)


def _explained(error: HttpError) -> str:
    """The service's own errors come last in a reply that first repeats the request."""
    try:
        said = " ".join(json.loads(error.body)["errors"])
    except (ValueError, KeyError, TypeError):
        return str(error)
    return f"NSRDB answered HTTP {error.status}: {said} Check that `product` covers the site and the year."
