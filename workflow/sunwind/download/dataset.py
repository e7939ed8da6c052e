"""Download one dataset of a study."""

from collections import Counter
from pathlib import Path

from sunwind.download.fetching import fetch, in_mirror
from sunwind.download.folder import fill
from sunwind.download.remote_file import Checksum, RemoteFile
from sunwind.download.transport import Transport
from sunwind.errors import InputError
from sunwind.study.dataset import Dataset


def download(spec: Dataset, folder: Path, mirror: Path | None) -> None:
    """Fill `folder` with the dataset's files and their manifest. A failure leaves it as it was."""
    remotes = _remote_files(spec)
    _refuse_ambiguous_names(remotes, mirror)
    with Transport() as transport:
        files = [fetch(transport, remote, mirror) for remote in remotes]
    fill(folder, files)


def _remote_files(spec: Dataset) -> list[RemoteFile]:
    urls = spec.url or []
    if spec.sha256 is None:
        return [RemoteFile(url) for url in urls]
    return [
        RemoteFile(url, Checksum("sha256", digest)) for url, digest in zip(urls, spec.sha256, strict=True)
    ]


def _refuse_ambiguous_names(remotes: list[RemoteFile], mirror: Path | None) -> None:
    by_address = {remote.url: remote for remote in remotes}
    addresses_with = Counter(remote.name for remote in by_address.values())
    for remote in remotes:
        if addresses_with[remote.name] > 1 and (path := in_mirror(remote, mirror)):
            raise InputError(
                f"several addresses end in '{remote.name}', and the mirror's {path} cannot stand for them "
                "all. Move it away to have them downloaded, or list your copies under `path`."
            )
