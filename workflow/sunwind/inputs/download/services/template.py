"""Addresses over years, stations and the variable."""

import itertools
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from urllib.parse import quote

from sunwind.inputs.download.fetching import fetch_all
from sunwind.inputs.download.manifest import Fetched
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.sites import sites_of
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.keys.service import Template

GROWING_DAYS = 1


def deliver(source: Template, order: Order) -> Delivery:
    return Delivery(fetch_templates(order, [source.address], source.stations))


def fetch_templates(
    order: Order,
    templates: Sequence[str],
    stations: Sequence[str] | None = None,
    file_bytes: int | None = None,
) -> list[Fetched]:
    files = [file for url in templates for file in _expanded(order, url, stations)]
    order.announce(Volume(len(files), file_bytes and file_bytes * len(files)))
    return fetch_all(order.transport, files, order.mirror)


def settled_after(year: int, months: int = 1) -> float:
    """The Unix time from which a year's data no longer changes."""
    return datetime(min(max(year + 1, 1970), 9999), 1 + months, 1, tzinfo=UTC).timestamp()


def _expanded(order: Order, template: str, stations: Sequence[str] | None) -> list[RemoteFile]:
    years = order.years if "{year}" in template else [None]
    names = (stations or [site.id for site in sites_of(order.spec)]) if "{station}" in template else [None]
    files = []
    for station, year in itertools.product(dict.fromkeys(names), years):
        url = template
        for name, value in {"year": year, "station": station, "variable": order.spec.variable}.items():
            url = url.replace(f"{{{name}}}", quote(str(value), safe=""))
        if year is not None:
            files.append(RemoteFile(url, keep_days=GROWING_DAYS, settled=settled_after(year)))
        else:  # a station's whole record gains new days
            files.append(RemoteFile(url, keep_days=GROWING_DAYS if station else math.inf))
    return files
