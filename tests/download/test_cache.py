"""The cache without locks, `sunwind cache`, and the sizes that `sunwind check` gives."""

import errno
import fcntl
import threading
from types import SimpleNamespace

import netCDF4
import pytest
import yaml
from numpy.testing import assert_allclose

from fake_services import expected, model, serve_zarr
from loopback import File, Reply
from running import sunwind
from sunwind.cli.main import main
from sunwind.core.errors import InputError
from sunwind.inputs.download.cache import cached, entry_of
from sunwind.inputs.download.dataset import volumes
from sunwind.inputs.download.environment import cache_folder
from sunwind.inputs.download.locks import locked
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.transport import Transport
from sunwind.inputs.keys.dataset import Dataset
from sunwind.store import netcdf as netcdf_files


@pytest.fixture(params=[errno.ENOLCK, 524, errno.ENOSYS])
def no_locks(request, monkeypatch):
    def refuse(*_):
        raise OSError(request.param, "no locks")

    monkeypatch.setattr(fcntl, "flock", refuse)


def test_without_locks_a_download_resumes_and_is_kept(no_locks, server, get, data):
    url = server.route("/a.nc", File(data, cut_after=200_000), Reply(status=403), File(data))
    with pytest.raises(InputError, match="403"):
        get(url)
    for _ in range(2):
        assert get(url)[0].path.read_bytes() == data
    assert len(server.requests) == 3
    assert server.requests[-1].headers["Range"]
    assert not list(cache_folder().rglob("unfinished*"))


def test_without_locks_two_jobs_do_not_mix_their_bytes(no_locks, server, data):
    both, found = threading.Barrier(2, timeout=60), []

    def together(request):
        both.wait()
        return File(data)(request)

    def job():
        with Transport() as transport:
            found.append(cached(transport, RemoteFile(url)).path.read_bytes())

    url = server.route("/a.nc", together)
    other = threading.Thread(target=job)
    other.start()
    job()
    other.join()
    assert found == [data, data]


def test_without_locks_a_cut_is_written(take, server, tmp_path, monkeypatch):
    def like_hdf5(path, mode, memory=None):
        if memory is None:
            raise PermissionError(errno.EACCES, "Permission denied")
        return netCDF4.Dataset(path, mode, memory=memory)

    monkeypatch.setattr(netcdf_files, "netCDF4", SimpleNamespace(Dataset=like_hdf5))
    result = take(serve_zarr(server, "/a.zarr", model(2000, 2001), tmp_path))
    assert_allclose(result, expected(result), rtol=1e-6)


@pytest.fixture
def say(capsys):
    def run(*words):
        main(["cache", *words])
        return capsys.readouterr().out

    return run


def test_pruning_goes_by_last_use(server, get, data, age_cache, say):
    assert "is empty" in say()
    old, used = server.route("/old.nc", File(data)), server.route("/used.nc", File(data[:100_000]))
    get([old, used])
    age_cache(40)
    get(used)
    assert "400.0 kB in 2 download(s)" in say()
    assert "127.0.0.1" in say()
    assert "Would remove 300.0 kB in 1" in say("prune", "--older-than", "30", "--dry-run")
    assert "Removed 300.0 kB in 1" in say("prune", "--older-than", "30")
    get([old, used])
    assert server.paths() == ["/old.nc", "/used.nc", "/old.nc"]


def test_pruning_spares_running_jobs_studies_and_other_files(server, get, data, say):
    busy, idle = server.route("/busy.nc", File(data)), server.route("/idle.nc", File(data))
    files = get([busy, idle])
    (cache_folder() / "downloads/mine").mkdir()
    with locked(entry_of(RemoteFile(busy)), pytest.fail):
        said = say("prune", "--host", "127.0.0.1")
    assert "Kept 1" in said
    assert "300.0 kB of it stay on the disk" in said
    assert "in 1 download(s)" in say("prune", "--all")
    assert [path.name for path in cache_folder().glob("*/*")] == ["mine"]
    assert files[1].path.read_bytes() == data


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Say what"),
        (["--all", "--host", "a"], "either"),
        (["--host", "a"], "nothing from"),
        (["--older-than=-1"], "from 0"),
    ],
)
def test_pruning_needs_a_clear_order(say, words, message):
    with pytest.raises(SystemExit, match=message):
        say("prune", *words)


@pytest.mark.slow
def test_check_sizes_downloads_and_fetches_no_data(server, tmp_path, sites):
    def source(service):
        return {
            "variable": "rsds",
            "period": [2001, 2020],
            "source": {"service": service, "base_url": server.address},
        }

    datasets = {
        "store": {
            "variable": "rsds",
            "url": serve_zarr(server, "/a.zarr", model(2000, 2001), tmp_path, zarr_format=3),
        },
        "power": source("nasa-power"),
        "large": source("era5") | {"region": {"lat": [0, 40], "lon": [0, 40]}},
        "free": source("open-meteo") | {"sites": sites},
    }
    study = {"name": "x", "region": {"lat": [4, 12], "lon": [0, 8]}, "datasets": datasets}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    said = sunwind(tmp_path, "check", "study.yaml")
    assert "store: not known. Add --online" in said
    assert "power: 20 request(s)" in said
    assert "Warning: large: The download takes up to about 18.2 GB" in said
    assert "Warning: free: Open-Meteo's free service is for non-commercial use" in said
    assert not server.requests
    size = "store: 2 request(s) for up to about 46.7 kB"
    assert size in sunwind(tmp_path, "check", "study.yaml", "--online")
    assert server.paths() == [path for path in server.paths("/a.zarr/") if "/rsds/" not in path]
    server.requests.clear()
    [volume] = volumes(Dataset(**datasets["store"], region=study["region"]), None, online=False)
    assert f"store: {volume}" == size
    assert not server.requests
