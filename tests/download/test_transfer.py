import gzip
import hashlib

import pytest

from loopback import File, Reply
from sunwind.core.errors import InputError
from sunwind.inputs.download import transfer
from sunwind.inputs.download.fetching import fetch
from sunwind.inputs.download.remote_file import Checksum, RemoteFile
from sunwind.inputs.download.transport import Transport

GZIP = {"Content-Encoding": "gzip"}
DATE = "Mon, 01 Jan 2024 00:00:00 GMT"


def sha(data):
    return hashlib.sha256(data).hexdigest()


def ranges(server):
    return [request.headers["Range"] for request in server.requests]


def test_resumes_for_as_long_as_it_advances(server, get, data):
    [file] = get(server.route("/a.nc", File(data, cut_after=30_000)))
    assert file.path.read_bytes() == data
    assert ranges(server) == [None, *(f"bytes={start}-" for start in range(30_000, 300_000, 30_000))]


def test_the_next_run_resumes(server, get, data, tmp_path):
    url = server.route("/a.nc", File(data, cut_after=1000), Reply(status=503))
    with pytest.raises(InputError, match="503"):
        get(url)
    assert not (tmp_path / "out").exists()
    server.route("/a.nc", File(data))
    assert get(url)[0].sha256 == sha(data)
    assert ranges(server)[-1] == "bytes=1000-"


@pytest.mark.parametrize("quirk", [{}, {"honours_range": False}, {"honours_if_range": False}])
@pytest.mark.parametrize("size", [500, 200_000])
def test_a_file_revised_meanwhile_is_not_spliced(server, get, data, quirk, size):
    revised = data[::-1][:size]
    [file] = get(server.route("/a.nc", File(data, cut_after=1000), File(revised, **quirk)))
    assert file.path.read_bytes() == revised


@pytest.mark.parametrize(
    ("validators", "pinned", "resumes", "if_range"),
    [
        ({}, False, False, None),
        ({}, True, True, None),
        ({"ETag": 'W/"1"'}, False, False, None),
        ({"ETag": 'W/"1"', "Last-Modified": DATE}, False, True, DATE),
    ],
)
def test_resumes_only_where_a_splice_would_show(server, get, data, validators, pinned, resumes, if_range):
    url = server.route("/a.nc", File(data, 1000, validators), File(data, None, validators))
    assert get(url, sha(data) if pinned else None)[0].sha256 == sha(data)
    assert ranges(server) == [None, "bytes=1000-" if resumes else None]
    assert server.requests[1].headers["If-Range"] == if_range


def test_a_bad_first_half_is_fetched_again(server, get, data):
    url = server.route("/a.nc", File(data[::-1], 1000, {}), File(data, None, {}))
    assert get(url, sha(data))[0].path.read_bytes() == data


def test_a_part_from_the_wrong_place_restarts(server, get, data):
    wrong = Reply(data[5:], 206, {"Content-Range": "bytes 5-299999/300000"})
    assert get(server.route("/a.nc", File(data, 1000), wrong, File(data)))[0].sha256 == sha(data)


@pytest.mark.parametrize(("framing", "pinned"), [("chunked", False), ("close", True)])
def test_a_cut_without_a_stated_length(server, get, data, framing, pinned):
    url = server.route("/a.nc", Reply(data, cut_after=1000, framing=framing), Reply(data, framing=framing))
    assert get(url, sha(data) if pinned else None)[0].path.read_bytes() == data


def test_a_silent_server_times_out(server, get, data, monkeypatch):
    monkeypatch.setenv("SUNWIND_TIMEOUT", "0.05")
    with pytest.raises(InputError, match="SUNWIND_TIMEOUT"):
        get(server.route("/a.nc", Reply(data, cut_after=10, stall=True)))


def test_a_wrong_checksum_is_final_and_not_cached(server, get, data):
    url = server.route("/a.nc", File(b"other"), File(data))
    with pytest.raises(InputError, match=f"{sha(b'other')}, but {sha(data)}"):
        get(url, sha(data))
    assert get(url)[0].sha256 == sha(data)


@pytest.mark.parametrize("algorithm", ["MD5", "SHA-512"])
def test_the_checksums_of_services(server, data, algorithm):
    url = server.route("/a.nc", File(data))
    digest = hashlib.new(algorithm.replace("-", "").lower(), data).hexdigest()
    with Transport() as transport:
        assert fetch(transport, RemoteFile(url, Checksum(algorithm, digest.upper())), None).sha256 == sha(
            data
        )
        with pytest.raises(InputError, match="wrong checksum"):
            fetch(transport, RemoteFile(url, Checksum(algorithm, digest[::-1])), None)


def test_unasked_gzip_is_decoded_and_never_resumed(server, get, data):
    packed, headers = gzip.compress(data), GZIP | {"ETag": '"1"'}
    steps = [Reply(packed, 200, headers, 1000, framing) for framing in ("length", "close")]
    assert get(server.route("/a.nc", *steps, Reply(packed, 200, headers)))[0].path.read_bytes() == data
    assert ranges(server) == [None] * 3
    assert server.requests[0].headers["Accept-Encoding"] == "identity"


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize("pinned", [False, True])
def test_a_gz_file_stays_packed_once(server, get, data, twice, pinned):
    stored = gzip.compress(data)
    url = server.route("/a.txt.gz", Reply(gzip.compress(stored) if twice else stored, headers=GZIP))
    assert get(url, sha(stored) if pinned else None)[0].path.read_bytes() == stored


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(b"\n<!DOCTYPE html><html>Sign in</html>"), "web page"),
        (Reply(gzip.compress(b"<html lang='en'>Sign in"), headers=GZIP), "web page"),
        (Reply(b""), "empty file"),
        (Reply(b"queued", 202), "HTTP 202"),
        (Reply(b"x", headers={"Content-Encoding": "br"}), "encoding 'br'"),
    ],
)
def test_what_is_not_the_file_is_refused_and_not_cached(server, get, data, reply, message):
    url = server.route("/a.nc", reply, Reply(data, headers={"Content-Type": "text/html"}))
    with pytest.raises(InputError, match=message):
        get(url)
    assert get(url)[0].sha256 == sha(data)


@pytest.mark.parametrize(
    "reply",
    [Reply(bytes(2000)), Reply(bytes(2000), framing="chunked"), Reply(gzip.compress(bytes(2000)), 200, GZIP)],
)
def test_the_size_limit(server, get, monkeypatch, reply):
    monkeypatch.setattr(transfer, "LARGEST_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        get(server.route("/a.nc", reply))
