"""W5E5 v2.0 from ISIMIP's file server, checked against the checksum that lies beside each file."""

import json
from pathlib import Path

from sunwind.inputs.download.cache import cached
from sunwind.inputs.download.failures import DownloadError, NotFoundError
from sunwind.inputs.download.fetching import fetch, in_mirror
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import Checksum, RemoteFile
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.keys.remote import redacted
from sunwind.inputs.keys.source import W5e5

FOLDER = "ISIMIP3a/SecondaryInputData/climate/atmosphere/obsclim/global/daily/historical/W5E5v2.0"
BLOCKS = ((1979, 1980), (1981, 1990), (1991, 2000), (2001, 2010), (2011, 2019))
YEAR_BYTES = 240e6
CREDIT = "W5E5 v2.0, ISIMIP, doi:10.48364/ISIMIP.342217, CC0."


def deliver(source: W5e5, order: Order) -> Delivery:
    delivery = Delivery(provenance={"credit": CREDIT, "version": "2.0"})
    blocks = [(first, last) for first, last in BLOCKS if first <= order.years[-1] and last >= order.years[0]]
    order.announce(Volume(len(blocks), YEAR_BYTES * sum(last - first + 1 for first, last in blocks)))
    for first, last in blocks:
        stem = f"{source.base_url.rstrip('/')}/{FOLDER}/{order.spec.variable}_W5E5v2.0_{first}0101-{last}1231"
        remote = RemoteFile(f"{stem}.nc")
        if not in_mirror(remote, order.mirror):
            remote = RemoteFile(remote.url, _checksum(order, f"{stem}.json", delivery.notes))
        delivery.files.append(fetch(order.transport, remote, order.mirror))
    if not delivery.files:
        delivery.notes.append(f"W5E5 covers {BLOCKS[0][0]} to {BLOCKS[-1][1]}.")
    return delivery


def _checksum(order: Order, url: str, notes: list[str]) -> Checksum | None:
    def read(path: Path) -> Checksum:
        try:
            record = json.loads(path.read_bytes())
            return Checksum(record.get("checksum_type", "sha512"), record["checksum"])
        except (ValueError, KeyError, AttributeError):
            raise DownloadError(f"{redacted(url)} holds no checksum. Check `base_url`.") from None

    try:
        return read(cached(order.transport, RemoteFile(url), read).path)
    except NotFoundError:
        notes.append(f"There is no {redacted(url)}, so that file's checksum is not checked.")
        return None
