"""Ingest a download folder. This needs no network."""

from pathlib import Path
from typing import Any

import xarray as xr

from sunwind.inputs.download.manifest import read_about, read_manifest
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.store.notes import warn


def ingest_download(spec: Dataset, folder: Path, scratch: Path) -> tuple[xr.Dataset, dict[str, Any]]:
    """The dataset, and the store's `inputs`."""
    files, about = read_manifest(folder), read_about(folder)
    spec = Dataset.model_validate(spec.public_settings() | about.get("settings", {}))
    dataset = ingest(spec, [file.path for file in files], scratch)
    for note in about.get("notes", ()):
        warn(dataset, note)
    inputs = {"files": [{"url": file.url, "sha256": file.sha256} for file in files]}
    return dataset, inputs | ({"services": about["services"]} if "services" in about else {})
