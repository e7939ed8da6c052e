"""Download one dataset of a study."""

import itertools
import tempfile
from pathlib import Path
from typing import Any

from sunwind.core.errors import InputError
from sunwind.inputs.download.failures import Offline
from sunwind.inputs.download.fetching import fetch_all
from sunwind.inputs.download.folder import fill
from sunwind.inputs.download.manifest import Fetched
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import Checksum, RemoteFile
from sunwind.inputs.download.transport import Transport
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.keys.dataset import Dataset, OneVariable
from sunwind.store.atomic import scratch_beside


def download(spec: Dataset, folder: Path, mirror: Path | None) -> None:
    """Fill `folder` with the dataset's files and their manifest. A failure leaves it as it was."""
    with scratch_beside(folder) as scratch, Transport() as transport:
        if not spec.services():
            fill(folder, fetch_all(transport, _remote_files(spec), mirror), {}, scratch)
            return
        for key, text in spec.service_problems():
            raise InputError(f"`{key}`: {text}")
        files: list[Fetched] = []
        about: dict[str, dict[str, Any]] = {}
        for one in _asked(spec):
            deliveries = _deliveries(Order(one, transport, mirror, scratch))
            first = len(files)
            files += [file for delivery in deliveries for file in delivery.files]
            about[one.variable] = _about(deliveries) | {"rows": [first, len(files)]}
        fill(folder, files, {"variables": about} if len(about) > 1 else about[spec.variables[0]], scratch)


def _asked(spec: Dataset) -> list[OneVariable]:
    """Each variable is asked for as if alone, so the cache serves either. Files that hold all are fetched once."""
    each = spec.each_variable()
    return each if "variable" in spec.request_keys() else each[:1]


class _Announced(Exception):
    """Stops an adapter before it asks for data."""


def volumes(spec: Dataset, mirror: Path | None, online: bool) -> list[Volume] | None:
    """What `download` would fetch. None if that takes a catalogue or metadata, and `online` is not set."""
    from sunwind.inputs.download.services.registry import ADAPTERS

    found = []

    def announce(volume: Volume) -> None:
        found.append(volume)
        raise _Announced

    with (
        tempfile.TemporaryDirectory(prefix="sunwind-") as scratch,
        Transport(offline=not online) as transport,
    ):
        for one, source in itertools.product(_asked(spec), spec.services()):
            try:
                ADAPTERS[source.service](source, Order(one, transport, mirror, Path(scratch), announce))
            except _Announced:
                pass
            except Offline:
                return None
    return found if spec.services() else [Volume(len(spec.url or ()))]


def _remote_files(spec: Dataset) -> list[RemoteFile]:
    urls = spec.url or []
    if spec.sha256 is None:
        return [RemoteFile(url) for url in urls]
    return [
        RemoteFile(url, Checksum("sha256", digest)) for url, digest in zip(urls, spec.sha256, strict=True)
    ]


def _deliveries(order: Order) -> list[Delivery]:
    from sunwind.inputs.download.services.registry import ADAPTERS

    deliveries = []
    for source in order.spec.services():
        deliveries.append(ADAPTERS[source.service](source, order))
        deliveries[-1].provenance["service"] = source.service
    if not any(delivery.files for delivery in deliveries):
        notes = " ".join(note for delivery in deliveries for note in delivery.notes)
        raise InputError(f"the source has nothing in the period. {notes} Change `period`.")
    return deliveries


def _about(deliveries: list[Delivery]) -> dict[str, Any]:
    return {
        "services": [delivery.provenance for delivery in deliveries],
        "settings": {key: value for delivery in deliveries for key, value in delivery.settings.items()},
        "notes": list(dict.fromkeys(note for delivery in deliveries for note in delivery.notes)),
    }
