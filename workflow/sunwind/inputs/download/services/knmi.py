"""KNMI's station files: the days of a whole record, or the hours of a decade."""

import re
from datetime import UTC, datetime
from urllib.parse import quote

from sunwind.core.kind import HOUR
from sunwind.inputs.download.failures import NotFoundError
from sunwind.inputs.download.fetching import fetch
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.services.template import GROWING_DAYS, fetch_templates, settled_after
from sunwind.inputs.download.sites import sites_of
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.ingest.piece import listed
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.source import Knmi
from sunwind.store.netcdf import write_netcdf
from sunwind.store.notes import warnings_of

CREDIT = "Royal Netherlands Meteorological Institute (KNMI), CC BY 4.0."


def deliver(source: Knmi, order: Order) -> Delivery:
    return _hours(source, order) if order.spec.step == HOUR else _days(source, order)


def _hours(source: Knmi, order: Order) -> Delivery:
    folder = re.sub(r"/daggegevens$", "/uurgegevens", source.base_url.rstrip("/"))
    stations = dict.fromkeys(source.stations or [site.id for site in sites_of(order.spec)])
    decades = sorted({(year - 1) // 10 * 10 + 1 for year in order.years if year <= datetime.now(UTC).year})
    remotes = [
        RemoteFile(
            f"{folder}/uurgeg_{quote(station, safe='')}_{first}-{first + 9}.zip",
            keep_days=GROWING_DAYS,
            settled=settled_after(first + 9),
        )
        for station in stations
        for first in decades
    ]
    order.announce(Volume(len(remotes)))
    delivery = Delivery(provenance={"credit": CREDIT})
    absent = []
    for remote in remotes:
        try:
            delivery.files.append(fetch(order.transport, remote, order.mirror))
        except NotFoundError:  # stations open and close
            absent.append(remote.name)
    if absent:
        delivery.notes.append(f"KNMI lacks {len(absent):,} file(s) of hours (HTTP 404): {listed(absent, 5)}.")
    return delivery


def _days(source: Knmi, order: Order) -> Delivery:
    template = f"{source.base_url.rstrip('/')}/etmgeg_{{station}}.zip"
    files = fetch_templates(order, [template], source.stations)
    if not source.is_temperature(order.spec):
        return Delivery(files, {"credit": CREDIT})
    # A store keeps `tas` in the units that it came in, and no stage takes KNMI's tenths of a degree.
    originals = [{"url": file.url, "sha256": file.sha256} for file in files]
    delivery = Delivery(provenance={"credit": CREDIT, "originals": originals}, settings={"sites": None})
    spec = order.spec.model_copy(
        update={"field": "TG", "units": "0.1 degC", "period": None, "one_of_several": False}
    )
    tenths = ingest(spec, [file.path for file in files], order.scratch)
    delivery.notes += warnings_of(tenths)
    path = order.new_file("knmi_tas.nc")
    write_netcdf(path, (tenths["tas"] / 10).assign_attrs(units="degC"))
    delivery.add_own(path, source.base_url)
    return delivery
