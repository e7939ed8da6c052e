"""Catalogues of runs: fetch one, and narrow it down with alternatives on a miss."""

import csv
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from sunwind.core.errors import InputError
from sunwind.core.keys import suggest
from sunwind.inputs.download.failures import DownloadError
from sunwind.inputs.download.fetching import fetch
from sunwind.inputs.download.order import Order
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.keys.remote import over_https, redacted

CATALOG_DAYS = 30
MOST_ALTERNATIVES = 60

Row = dict[str, str]


def catalog_rows(order: Order, url: str, columns: Sequence[str]) -> Iterator[Row]:
    """The rows of a CSV catalogue, or of the one that an intake-esm JSON file names."""
    if urlsplit(url).path.endswith(".json"):
        url = _table_address(order, url)

    def rows(path: Path) -> Iterator[Row]:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            table = csv.DictReader(file, restval="")
            try:
                if set(columns) <= set(table.fieldnames or ()):
                    yield from table
                    return
            except csv.Error:
                pass
        raise DownloadError(
            f"{redacted(url)} is no catalogue with the columns {', '.join(columns)}. Check `catalog_url`."
        )

    remote = RemoteFile(url, keep_days=CATALOG_DAYS)
    return rows(fetch(order.transport, remote, order.mirror, lambda path: next(rows(path), None)).path)


def _table_address(order: Order, url: str) -> str:
    def named(path: Path) -> str:
        try:
            return over_https(json.loads(path.read_bytes())["catalog_file"])
        except (ValueError, KeyError, TypeError, AttributeError):
            raise DownloadError(f"{redacted(url)} names no `catalog_file`. Check `catalog_url`.") from None

    remote = RemoteFile(url, keep_days=CATALOG_DAYS)
    table = urljoin(url, named(fetch(order.transport, remote, order.mirror, named).path))
    # A copy of a bucket still names the original's table.
    same_folder = urlsplit(table).path.split("/")[-2:-1] == urlsplit(url).path.split("/")[-2:-1]
    return urljoin(url, table.rpartition("/")[2]) if same_folder else table


def narrowed(rows: list[Row], wanted: Mapping[str, str | None], what: str) -> list[Row]:
    """Filter by one key after another, so that a miss lists what the earlier keys leave."""
    met: list[str] = []
    for key, value in wanted.items():
        if value is None:
            continue
        matching = [row for row in rows if row[key] == value]
        if not matching:
            choices = sorted({row[key] for row in rows})
            close = suggest(value, choices, key)
            more = f" and {len(choices) - MOST_ALTERNATIVES} more" if len(choices) > MOST_ALTERNATIVES else ""
            raise InputError(
                f"{what} has no {key} '{value}'{' with ' if met else ''}{', '.join(met)}. "
                f"{close + ' ' if close.startswith('Did') else ''}"
                f"It has: {', '.join(choices[:MOST_ALTERNATIVES]) or 'none'}{more}."
            )
        rows = matching
        met.append(f"{key} {value}")
    return rows
