import gzip
import logging
import socket
import traceback
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from loopback import Loopback, Reply, json_reply, redirect
from sunwind.core.errors import InputError
from sunwind.inputs.download import environment
from sunwind.inputs.download.failures import DownloadError, HttpError, NotFoundError
from sunwind.inputs.download.retries import retrying
from sunwind.inputs.download.transport import Transport, with_params

KEY = "s3cr3t-value"


@pytest.fixture
def transport():
    with Transport({"X-Api-Key": KEY}, {"api_key": KEY}) as opened:
        yield opened


def get(transport, url, headers=None):
    def attempt():
        with transport.open(url, headers) as reply:
            return reply.content

    return retrying(attempt)


def test_params_and_headers(server, transport):
    packed = Reply(gzip.compress(b'{"a": 1}'), headers={"Content-Encoding": "gzip"})
    url = server.route("/api", Reply(b'{"a": 1}', cut_after=3), packed)
    assert (
        get(transport, with_params(f"{url}?n=1", {"format": "solr+json"}), {"Accept": "a/b"}) == b'{"a": 1}'
    )
    request = server.requests[-1]
    assert request.query == {"n": "1", "format": "solr+json", "api_key": KEY}
    assert (request.headers["Accept"], request.headers["X-Api-Key"]) == ("a/b", KEY)


@pytest.mark.parametrize(("status", "attempts"), [(400, 1), (403, 1), (404, 1), (429, 6), (500, 6), (503, 6)])
def test_error_replies(server, transport, status, attempts):
    with pytest.raises(HttpError) as caught:
        get(transport, server.route("/api", json_reply({"why": f"bad {KEY}"}, status)))
    assert (caught.value.status, caught.value.body) == (status, '{"why": "bad ***"}')
    assert isinstance(caught.value, NotFoundError) == (status == 404)
    assert len(server.requests) == attempts


@pytest.mark.parametrize("first", [1, 0.01])
def test_waits_double(server, transport, waits, monkeypatch, first):
    monkeypatch.setenv("SUNWIND_BACKOFF", str(first))
    assert get(transport, server.route("/api", *[Reply(status=502)] * 5, Reply(b"ok"))) == b"ok"
    assert [int(wait / first / 2**index) for index, wait in enumerate(waits)] == [1] * 5


@pytest.mark.parametrize(("asked", "wait"), [("7", 7), ("99999", 120), ("soon", 1), ("-3", 1), (None, 120)])
def test_retry_after(server, transport, waits, asked, wait):
    asked = asked or format_datetime(datetime.now(UTC) + timedelta(days=1), usegmt=True)
    get(transport, server.route("/api", Reply(status=429, headers={"Retry-After": asked}), Reply(b"ok")))
    assert [int(seconds) for seconds in waits] == [wait]


def test_an_unknown_host_fails_at_once(server, get, waits, monkeypatch):
    def no_such_host(*_, **__):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket, "getaddrinfo", no_such_host)
    with pytest.raises(InputError, match=r"host is unknown.*'a\.nc'.*`mirror`"):
        get(f"{server.address}/a.nc")
    assert not waits


def test_a_refused_connection_shows_no_key(transport, waits):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://me:{KEY}@127.0.0.1:{deaf.getsockname()[1]}/a?token={KEY}"
        with pytest.raises(DownloadError, match=r"refused.*6 attempts") as caught:
            get(transport, url)
    assert KEY not in "".join(traceback.format_exception(caught.value))


def test_keys_follow_a_redirect_only_within_the_host(server, transport):
    with Loopback() as other:
        server.route("/second", redirect(other.route("/third", Reply(b"ok"))))
        url = server.route("/first", redirect("/second"))
        assert get(transport, url, headers={"PRIVATE-TOKEN": KEY, "Authorization": KEY}) == b"ok"
    assert server.requests[1].headers["X-Api-Key"] == KEY
    assert KEY not in f"{other.requests[0].headers}{other.requests[0].query}"


def test_bad_redirects_are_final(server, transport, waits, tmp_path):
    (tmp_path / "local").write_text("local")
    for target in ((tmp_path / "local").as_uri(), "http://[", "/a"):
        with pytest.raises(DownloadError, match="redirect"):
            get(transport, server.route("/a", redirect(target)))
    assert not waits


def test_secrets_in_an_address_are_sent_but_never_kept(server, get, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("sunwind"), "propagate", True)
    caplog.set_level(logging.DEBUG)
    url = server.route("/a.nc", Reply(f"busy, {KEY}".encode(), 503), Reply(b"data"))
    [file] = get(url.replace("//", f"//me:{KEY}@") + f"?year=2001&api_key={KEY}")
    assert server.requests[-1].query["api_key"] == KEY
    assert server.requests[-1].headers["Authorization"].startswith("Basic ")
    assert file.url == url.replace("//", "//***@") + "?year=2001&api_key=***"
    assert "busy, ***" in caplog.text
    assert KEY not in caplog.text
    for path in [*tmp_path.rglob("*"), *environment.cache_folder().rglob("*")]:
        assert KEY not in str(path) + (path.read_text() if path.is_file() else "")


@pytest.mark.parametrize("value", ["fast", "-1", "nan"])
def test_a_bad_setting_is_named(monkeypatch, value):
    monkeypatch.setenv("SUNWIND_BACKOFF", value)
    with pytest.raises(InputError, match="SUNWIND_BACKOFF"):
        environment.backoff_seconds()


def test_keys_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("SOME_KEY", f"{KEY}\n")
    assert environment.key("SOME_KEY", "") == KEY
    monkeypatch.delenv("SOME_KEY")
    with pytest.raises(InputError, match=r"SOME_KEY is not set\. Sign up"):
        environment.key("SOME_KEY", "Sign up.")
