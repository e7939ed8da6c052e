import errno
import hashlib
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import yaml
from hypothesis import example, given
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError

from loopback import File, Reply
from sunwind.core.errors import InputError
from sunwind.inputs.download.environment import cache_folder
from sunwind.inputs.download.manifest import read_manifest
from sunwind.inputs.download.remote_file import safe_name
from sunwind.inputs.keys.remote import Sha256, Url, redacted

ROOT = Path(__file__).parents[2]
CHILD = """
import logging, pathlib, sys
from sunwind.inputs.download.dataset import Dataset, download
logging.basicConfig(level=logging.INFO)
download(Dataset(variable="rsds", url=sys.argv[1]), pathlib.Path(sys.argv[2]), None)
"""


def sha(data):
    return hashlib.sha256(data).hexdigest()


@pytest.fixture
def mirror(tmp_path):
    (tmp_path / "mirror").mkdir()
    (tmp_path / "mirror/a b.nc").write_bytes(b"mirrored")
    return tmp_path / "mirror"


def test_the_mirror_comes_first_and_is_left_alone(server, get, mirror):
    urls = [server.route("/a%20b.nc", File(b"remote")), server.route("/c.nc", File(b"c"))]
    get(urls)
    before = (mirror / "a b.nc").stat()
    assert [file.path.read_bytes() for file in get(urls, mirror=mirror)] == [b"mirrored", b"c"]
    assert len(server.requests) == 2
    [after] = [path.stat() for path in mirror.iterdir()]
    assert (after.st_mtime_ns, after.st_mode) == (before.st_mtime_ns, before.st_mode)


def test_a_wrong_mirror_file_is_named(server, get, mirror):
    with pytest.raises(InputError, match=r"mirror/a b\.nc has the wrong checksum"):
        get(server.route("/a%20b.nc", File(b"remote")), sha(b"remote"), mirror)
    assert not server.requests


def test_one_mirror_file_cannot_stand_for_two_addresses(server, get, mirror):
    with pytest.raises(InputError, match="several addresses"):
        get([f"{server.address}/{year}/a%20b.nc" for year in (1, 2)], mirror=mirror)


def test_names_never_collide(server, get):
    by_key = server.route("/a.nc", lambda request: Reply(request.query["key"].encode()))
    others = [server.route("/x/a.nc", File(b"3")), server.route("/manifest.json", File(b"4"))]
    files = get([f"{by_key}?key=1", f"{by_key}?key=2", *others])
    assert [file.path.read_bytes() for file in files] == [b"1", b"2", b"3", b"4"]
    assert [file.path.name for file in files] == ["a.nc", "2_a.nc", "3_a.nc", "2_manifest.json"]


def test_the_cache_serves_until_it_is_corrupt(server, get, data):
    url = server.route("/a.nc", File(data))
    get(url)
    get(url, sha(data))
    assert len(server.requests) == 1
    [copy] = cache_folder().rglob("a.nc")
    copy.write_bytes(data[::-1])
    assert get(url)[0].path.read_bytes() == data
    assert len(server.requests) == 2


def test_versions_of_one_address_live_side_by_side(server, get):
    url = server.route("/a.nc", File(b"old"), File(b"new"))
    for content in (b"old", b"new", b"old"):
        assert get(url, sha(content))[0].path.read_bytes() == content
    assert len(server.requests) == 2


def test_a_failure_keeps_the_folder(server, get, tmp_path):
    before = get(server.route("/a.nc", File(b"a")))
    with pytest.raises(InputError, match=r"404.*'gone\.nc'.*`mirror`"):
        get([server.route("/b.nc", File(b"b")), f"{server.address}/gone.nc"])
    assert read_manifest(tmp_path / "out") == before


def test_checksums_must_pair_with_addresses(server, get):
    with pytest.raises((InputError, ValidationError), match="sha256"):
        get([f"{server.address}/a", f"{server.address}/b"], sha(b""))


def test_an_unusable_cache_is_named(server, get, mirror, monkeypatch):
    monkeypatch.setenv("SUNWIND_CACHE", str(mirror / "a b.nc"))
    with pytest.raises(InputError, match="Set SUNWIND_CACHE"):
        get(server.route("/a.nc", File(b"a")))


def test_falls_back_to_a_symlink_and_then_a_copy(server, get, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EXDEV, "cannot link")

    url = server.route("/a.nc", File(b"a"))
    monkeypatch.setattr(Path, "hardlink_to", refuse)
    assert get(url)[0].path.is_symlink()
    shutil.rmtree(cache_folder())
    with pytest.raises(InputError, match=r"a\.nc has gone"):
        read_manifest(tmp_path / "out")
    monkeypatch.setattr(Path, "symlink_to", refuse)
    [file] = get(url)
    assert (file.path.read_bytes(), file.path.is_symlink()) == (b"a", False)


@pytest.mark.slow
def test_two_processes_share_one_download(server, data, tmp_path):
    asked, release = threading.Event(), threading.Event()

    def held(request):
        asked.set()
        release.wait(60)
        return Reply(data)

    def start(folder):
        command = [sys.executable, "-c", CHILD, url, tmp_path / folder]
        environment = os.environ | {"PYTHONPATH": str(ROOT / "workflow")}
        return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)

    url = server.route("/a.nc", held)
    with start("one") as first:
        assert asked.wait(60)
        with start("two") as second:
            said = second.stderr.readline()
            release.set()
    assert "waiting for another job" in said
    assert (first.returncode, second.returncode, len(server.requests)) == (0, 0, 1)
    assert all((tmp_path / folder / "a.nc").read_bytes() == data for folder in ("one", "two"))


def test_a_remote_name_stays_in_its_folder(server, get, tmp_path):
    [file] = get(server.route("/..%2F..%2Fa.nc", File(b"a")))
    assert file.path == tmp_path / "out/_.._a.nc"


@given(st.text())
@example("..")
@example("\N{SNOWMAN}" * 200)
def test_any_name_becomes_one_visible_part_of_a_path(text):
    name = safe_name(text)
    assert Path(name).name == name
    assert not name.startswith(".")
    assert 0 < len(name.encode()) <= 240


@pytest.mark.parametrize("url", ["file:///a.nc", "a.nc", "http://", "http://h:x/a", "http://h/a\nb"])
def test_bad_addresses(url):
    with pytest.raises(ValidationError):
        TypeAdapter(Url).validate_python(url)


def test_checksums_are_normalised_or_refused():
    assert TypeAdapter(Sha256).validate_python("SHA256:" + "AB" * 32) == "ab" * 32
    with pytest.raises(ValidationError, match="64 characters"):
        TypeAdapter(Sha256).validate_python("ab" * 16)


def test_redaction():
    shown = redacted("https://me:p@ss@h/a?X-Amz-Signature=1&v=2;token=3&sig=4#5")
    assert shown == "https://***@h/a?X-Amz-Signature=***&v=2;token=***&sig=***"


def test_the_example_pins_the_real_files(server, get, real_data):
    study = yaml.safe_load((ROOT / "config/examples/brandenburg.yaml").read_text())
    for entry in study["datasets"].values():
        source = real_data / "brandenburg" / entry["url"].rpartition("/")[2]
        url = server.route(f"/{source.name}", File(source.read_bytes(), cut_after=100_000))
        assert get(url, entry["sha256"])[0].path.read_bytes() == source.read_bytes()
