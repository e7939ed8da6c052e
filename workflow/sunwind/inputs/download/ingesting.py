"""Ingest a download folder. This needs no network."""

from pathlib import Path
from typing import Any

import xarray as xr

from sunwind.inputs.download.manifest import read_about, read_manifest
from sunwind.inputs.ingest.pipeline import ingest_variables
from sunwind.inputs.keys.dataset import Dataset, OneVariable
from sunwind.store.notes import warn


def ingest_download(spec: Dataset, folder: Path, scratch: Path) -> tuple[xr.Dataset, dict[str, Any]]:
    """The dataset, and the store's `inputs`."""
    files, about = read_manifest(folder), read_about(folder)
    parts = about.get("variables", {})
    wanted = []
    for one in spec.each_variable():
        own = parts.get(one.variable, about)
        keys = OneVariable.model_validate(one.public_settings() | own.get("settings", {}))
        wanted.append((keys, [file.path for file in files[slice(*own.get("rows", [None]))]]))
    dataset = ingest_variables(wanted, scratch)
    said = list(parts.values()) or [about]
    for note in dict.fromkeys(note for own in said for note in own.get("notes", ())):
        warn(dataset, note)
    services = [service for own in said for service in own.get("services", ())]
    inputs = {"files": [{"url": file.url, "sha256": file.sha256} for file in files]}
    return dataset, inputs | ({"services": services} if services else {})
