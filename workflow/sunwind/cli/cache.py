"""`sunwind cache`: see what downloads have left, and prune it."""

import time
from datetime import date

from sunwind.core.errors import InputError
from sunwind.inputs.download.environment import cache_folder
from sunwind.inputs.download.pruning import Entry, entries, remove
from sunwind.inputs.download.volume import in_bytes


def show() -> None:
    held = entries()
    if not held:
        print(f"The cache {cache_folder()} is empty.")
        return
    print(f"The cache {cache_folder()} holds {_amount(held)}.\n\n{_table(held)}\n")
    print("To free space: sunwind cache prune --older-than DAYS, --host HOST or --all")


def prune(older_than: float | None, host: str | None, everything: bool, dry_run: bool) -> None:
    if everything == (older_than is not None or host is not None):
        raise InputError("Say what to prune: either --all, or --older-than DAYS and/or --host HOST.")
    if older_than is not None and not older_than >= 0:
        raise InputError(f"--older-than is {older_than:g}. Give days, from 0 up.")
    chosen = entries()
    if host is not None:
        hosts = sorted({entry.host for entry in chosen})
        if host not in hosts:
            raise InputError(f"The cache holds nothing from '{host}'. It has: {', '.join(hosts) or 'none'}.")
        chosen = [entry for entry in chosen if entry.host == host]
    if older_than is not None:
        chosen = [entry for entry in chosen if time.time() - entry.used >= older_than * 86400]
    removed = chosen if dry_run else [entry for entry in chosen if remove(entry)]
    print(f"{'Would remove' if dry_run else 'Removed'} {_amount(removed)} from {cache_folder()}.")
    if linked := sum(entry.linked for entry in removed):
        print(f"{in_bytes(linked)} of it stay on the disk until the studies' download folders are deleted.")
    if busy := len(chosen) - len(removed):
        print(f"Kept {busy:,} that a job is downloading.")


def _amount(held: list[Entry]) -> str:
    return f"{in_bytes(sum(entry.size for entry in held))} in {len(held):,} download(s)"


def _table(held: list[Entry]) -> str:
    by_host: dict[str, list[Entry]] = {}
    for entry in held:
        by_host.setdefault(entry.host, []).append(entry)
    width = max(map(len, ["Host", *by_host]))
    lines = [f"{'Host':<{width}}  Downloads        Size  Last used"]
    for host, own in sorted(by_host.items(), key=lambda pair: -sum(entry.size for entry in pair[1])):
        size = in_bytes(sum(entry.size for entry in own))
        used = date.fromtimestamp(max(entry.used for entry in own))
        lines.append(f"{host:<{width}}  {len(own):>9,}  {size:>10}  {used}")
    return "\n".join(lines)
