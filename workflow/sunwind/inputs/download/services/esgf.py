"""CORDEX files, found through the Solr search of ESGF's index nodes."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sunwind.core.errors import InputError
from sunwind.core.progress import log
from sunwind.inputs.download.cache import cached
from sunwind.inputs.download.catalog import narrowed
from sunwind.inputs.download.failures import DownloadError, Offline
from sunwind.inputs.download.fetching import fetch
from sunwind.inputs.download.manifest import Fetched
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import Checksum, RemoteFile
from sunwind.inputs.download.transport import with_params
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.keys.remote import redacted
from sunwind.inputs.keys.source import Esgf

PAGE = 500
MOST_RECORDS = 50_000
SEARCH_DAYS = 7
CREDIT = "CORDEX (WCRP) and the modelling group, through ESGF. Some runs are for non-commercial use only."
DAILY_CORDEX = {"project": "CORDEX", "time_frequency": "day"}

Record = dict[str, Any]


class _NoMatch(DownloadError):
    """Kept out of the cache: a search also comes back empty while a node's shard is down."""


def deliver(source: Esgf, order: Order) -> Delivery:
    variable = order.spec.field if isinstance(order.spec.field, str) else order.spec.variable
    facets = {"variable": variable, **source.model_dump(exclude={"service", "base_url"})}
    dead: set[str] = set()  # nodes that have used up their attempts, and are asked last from then on
    runs = [_newest(_files(source, order, facets | {"experiment": name}, dead)) for name in source.experiment]
    records = [record for run in runs for record in run]
    for facet in ("ensemble", "rcm_version"):
        choices = [{_one(record, facet) for record in run} for run in runs]
        # A scenario may have another rcm_version than its historical run, but no other ensemble.
        several = set.union(*choices) if facet == "ensemble" else max(choices, key=len)
        if len(several) > 1:
            raise InputError(f"ESGF has several runs. Set `{facet}` to one of: {', '.join(sorted(several))}.")
    copies = defaultdict(list)
    first, last = order.spec.period or (0, 9999)
    for record in sorted(records, key=lambda record: (record["title"], bool(record.get("replica")))):
        start, end = _years(record)
        if start <= last and end >= first:
            copies[record["title"]].append(record)
    versions = sorted({_dataset(same[0]) for same in copies.values()})
    sizes = [_one(same[0], "size") for same in copies.values()]
    order.announce(Volume(len(sizes), sum(map(int, sizes)) if all(map(str.isdecimal, sizes)) else None))
    delivery = Delivery([_fetched(order, same, dead) for same in copies.values()])
    delivery.provenance = {"credit": CREDIT, "datasets": versions}
    if not copies:
        years = [year for record in records for year in _years(record)]
        delivery.notes.append(f"The run covers {min(years)} to {max(years)}.")
    return delivery


def _files(source: Esgf, order: Order, facets: Record, dead: set[str]) -> list[Record]:
    failures, answered = [], []
    for node in sorted(source.base_url, key=lambda node: node in dead):
        try:
            return _search(order, node, {"type": "File", **facets})
        except Offline:
            if node == source.base_url[-1]:
                raise
        except _NoMatch:
            answered.append(node)
        except DownloadError as error:
            log.warning("%s", error)
            failures.append(str(error))
            if error.transient:
                dead.add(node)
    if not answered:
        raise InputError(
            f"no ESGF index node answered. Set `base_url` to one that does. {' '.join(failures)}"
        )
    try:
        datasets = _search(
            order, answered[0], {"type": "Dataset", **{k: facets[k] for k in ("variable", "domain")}}
        )
    except _NoMatch:
        raise InputError(
            f"ESGF has no daily {facets['variable']} for the domain '{facets['domain']}'. Check both: domains "
            "are written as EUR-11, NAM-22 or, for the Middle East and North Africa, MNA-22."
        ) from None
    wanted = {key: value for key, value in facets.items() if key not in ("variable", "domain")}
    rows = [{key: _one(record, key) for key in wanted} for record in datasets]
    narrowed(rows, wanted, f"for daily {facets['variable']} in {facets['domain']}, ESGF")
    raise InputError("ESGF knows this run but lists no files of it. Try later, or another `base_url`.")


def _search(order: Order, node: str, facets: Record) -> list[Record]:
    url = f"{node.rstrip('/').removesuffix('/search')}/search"

    def page(path: Path) -> tuple[int, list[Record]]:
        try:
            response = json.loads(path.read_bytes())["response"]
            found, docs = int(response["numFound"]), list(response["docs"])
            sound = all("title" in doc and "dataset_id" in doc for doc in docs) or facets["type"] != "File"
        except (ValueError, KeyError, TypeError):
            sound = False
        if not sound:
            raise DownloadError(f"{redacted(url)} did not answer as an ESGF search does.")
        if not docs and (found or records):
            raise DownloadError(f"{redacted(url)} stopped after {len(records)} of its records.")
        if not docs:
            raise _NoMatch(f"{redacted(url)} found nothing.")
        if found > MOST_RECORDS:
            raise DownloadError(f"{redacted(url)} found {found:,} records, and so ignores the facets.")
        return found, docs

    records: list[Record] = []
    fixed = {"format": "application/solr+json", "latest": "true", "distrib": "true", "limit": PAGE}
    while True:
        address = with_params(url, {**DAILY_CORDEX, **facets, **fixed, "offset": len(records)})
        remote = RemoteFile(address, title="search.json", keep_days=SEARCH_DAYS)
        found, docs = page(cached(order.transport, remote, page).path)
        records += docs
        if len(records) >= found:
            return records


def _one(record: Record, key: str) -> str:
    value = record.get(key) or ""
    return str(value[0] if isinstance(value, list) else value)


def _dataset(record: Record) -> str:
    return _one(record, "dataset_id").partition("|")[0]


def _newest(records: list[Record]) -> list[Record]:
    """A node with an outdated replica still calls it the latest."""
    newest = {name.rpartition(".")[0]: name for name in sorted(map(_dataset, records))}
    return [record for record in records if _dataset(record) in newest.values()]


def _years(record: Record) -> tuple[int, int]:
    span = re.search(r"_(\d{4})\d*-(\d{4})\d*\.nc$", record["title"])
    return (int(span[1]), int(span[2])) if span else (0, 9999)


def _offers(copies: list[Record]) -> Iterator[tuple[str, RemoteFile]]:
    """Each address of a file, with the name of its node."""
    for record in copies:
        digest = _one(record, "checksum")
        checksum = Checksum(_one(record, "checksum_type") or "sha256", digest) if digest else None
        identity = f"{_dataset(record)} {record['title']} {digest}" if digest else None
        for link in record.get("url", ()):
            if link.endswith("|HTTPServer"):
                url = link.partition("|")[0]
                node = (
                    f"{_one(record, 'dataset_id').partition('|')[2]} {url.partition('//')[2].split('/')[0]}"
                )
                yield node, RemoteFile(url, checksum, record["title"], identity)


def _fetched(order: Order, copies: list[Record], dead: set[str]) -> Fetched:
    failures = []
    for node, remote in sorted(_offers(copies), key=lambda offer: offer[0] in dead):
        log.info("fetching %s", remote.shown)
        try:
            return fetch(order.transport, remote, order.mirror)
        except DownloadError as error:
            log.warning("%s", error)
            failures.append(str(error))
            if error.transient:
                dead.add(node)
    last = failures[-1] if failures else "None is offered over HTTP."
    raise InputError(f"none of the {len(copies)} copies of {copies[0]['title']} could be fetched. {last}")
