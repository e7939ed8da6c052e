"""Gather a dataset's files in one folder, by links where the file system allows them."""

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sunwind.inputs.download.manifest import MANIFEST, Fetched, write_manifest
from sunwind.store import atomic


def fill(folder: Path, files: Iterable[Fetched], about: Mapping[str, Any], scratch: Path) -> None:
    """Replace `folder` with these files and their manifest. A repeated name gets a number in front.

    Files in `scratch` are moved.
    """
    taken, placed = {MANIFEST}, []
    with atomic.replacing(folder) as partial:
        partial.mkdir()
        for file in files:
            name, number = file.path.name, 1
            while name.lower() in taken:
                number += 1
                name = f"{number}_{file.path.name}"
            taken.add(name.lower())
            if file.path.is_relative_to(scratch):
                file.path.rename(partial / name)
            else:
                _link(file.path.resolve(), partial / name)
            placed.append(file._replace(path=partial / name))
        write_manifest(partial, placed, about)


def _link(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:
        try:
            target.symlink_to(source)
        except OSError:
            shutil.copyfile(source, target)
