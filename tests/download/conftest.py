import os
import random
import socket

import pytest

from loopback import Loopback
from sunwind.inputs.download import retries
from sunwind.inputs.download.dataset import download
from sunwind.inputs.download.environment import cache_folder
from sunwind.inputs.download.ingesting import ingest_download
from sunwind.inputs.download.manifest import read_manifest
from sunwind.inputs.keys.dataset import Dataset


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The waits between attempts and between paced requests. Only they move the clock, and none is slept."""
    recorded = []
    monkeypatch.setattr(retries, "sleep", recorded.append)
    monkeypatch.setattr(retries, "monotonic", lambda: sum(recorded))
    monkeypatch.delenv("SUNWIND_BACKOFF", raising=False)
    monkeypatch.setenv("no_proxy", "*")
    return recorded


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch, tmp_path):
    """A default address fails the test before it is looked up, and the user's own keys stay unseen."""
    look_up = socket.getaddrinfo

    def guarded(host, *arguments, **options):
        if host not in ("127.0.0.1", "localhost"):
            pytest.fail(f"a request was about to go to {host}")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    for name in ("ECMWF_DATASTORES_URL", "ECMWF_DATASTORES_KEY", "OPEN_METEO_API_KEY"):
        monkeypatch.delenv(name, raising=False)
    for name in ("ECMWF_DATASTORES_RC_FILE", "CDSAPI_RC"):
        monkeypatch.setenv(name, str(tmp_path / name))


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


@pytest.fixture
def take(tmp_path, server):
    """Download a dataset from the server and ingest it. `attrs["inputs"]` holds its provenance."""

    def run(source, variable="rsds", mirror=None, **keys):
        if isinstance(source, dict):
            keys["source"] = {"base_url": server.address, **source}
        else:
            keys["url"] = source
        spec = Dataset.model_validate({"variable": variable, **keys})
        download(spec, tmp_path / "out", mirror)
        asked = len(server.requests)
        dataset, inputs = ingest_download(spec, tmp_path / "out", tmp_path)
        assert len(server.requests) == asked
        return (
            dataset[variable].load().assign_attrs(inputs=inputs, warnings=str(dataset.attrs.get("warnings")))
        )

    return run


@pytest.fixture
def sites(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("id,lat,lon\n260,10.0,5.0\n348,-12.5,-70.25\n")
    return str(path)


@pytest.fixture
def age_cache():
    """Make all that is cached older by some days."""

    def run(days):
        for path in cache_folder().rglob("*"):
            os.utime(path, (path.stat().st_mtime - days * 86400,) * 2)

    return run
