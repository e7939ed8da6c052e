import random

import pytest

from loopback import Loopback
from sunwind.download import retries
from sunwind.download.dataset import download
from sunwind.download.manifest import read_manifest
from sunwind.study.dataset import Dataset


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The waits between attempts, recorded and not slept."""
    recorded = []
    monkeypatch.setattr(retries, "sleep", recorded.append)
    monkeypatch.delenv("SUNWIND_BACKOFF", raising=False)
    monkeypatch.setenv("no_proxy", "*")
    return recorded


@pytest.fixture
def server():
    with Loopback() as running:
        yield running


@pytest.fixture
def data():
    return random.Random(1).randbytes(300_000)


@pytest.fixture
def get(tmp_path):
    """Download a dataset to tmp_path/out, and return its manifest."""

    def run(url, sha256=None, mirror=None):
        download(Dataset(variable="rsds", url=url, sha256=sha256), tmp_path / "out", mirror)
        return read_manifest(tmp_path / "out")

    return run
