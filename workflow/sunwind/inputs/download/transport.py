"""The one way to the network: time-outs, redirects, keys, and failures in plain words."""

import logging
import re
import socket
import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self
from urllib.parse import quote, quote_plus, unquote, urlencode, urlsplit

import requests
import urllib3

from sunwind import __version__
from sunwind.inputs.download.environment import timeout_seconds
from sunwind.inputs.download.failures import DownloadError, HttpError, NotFoundError
from sunwind.inputs.download.retries import Pace
from sunwind.inputs.keys.remote import HIDDEN, checked_url, redacted, secrets_in

ERROR_BODY_BYTES = 2**16
BLOCK_BYTES = 2**16
SHORTEST_SECRET = 4  # hiding shorter text would garble a message
HARMLESS_HEADERS = {"accept", "accept-encoding", "connection", "cookie", "if-range", "range", "user-agent"}
WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--.*-->\s*)?<(!doctype\s+html|html|head|body)[\s>]", re.I | re.S
)
PAGE_START_BYTES = 2048
RATE_WINDOW = "60"  # seconds, for a paced service whose HTTP 429 does not say how long to wait

Pairs = Mapping[str, Any]

# Its log lines quote whole addresses, keys included.
logging.getLogger("urllib3").setLevel(logging.CRITICAL)


class Session(requests.Session):
    def rebuild_auth(self, prepared_request: requests.PreparedRequest, response: requests.Response) -> None:
        """requests drops only Authorization on the way to another host. Keys travel in other headers too."""
        if self.should_strip_auth(response.url, prepared_request.url or ""):
            for name in list(prepared_request.headers):
                if name.lower() not in HARMLESS_HEADERS:
                    del prepared_request.headers[name]
        super().rebuild_auth(prepared_request, response)


class Transport:
    """Connections for one thread.

    `key_headers` and `key_params` go with every request, so use such a transport for its own service only.
    They stay out of addresses, and thereby out of messages, manifests and the cache. With an `offline` one,
    the cache serves what it has and fetches nothing.
    """

    def __init__(
        self,
        key_headers: Pairs | None = None,
        key_params: Pairs | None = None,
        *,
        pace: Pace | None = None,
        offline: bool = False,
    ) -> None:
        self.offline = offline
        self._pace = pace
        self._key_headers, self._key_params = dict(key_headers or {}), dict(key_params or {})
        self._timeout = timeout_seconds()
        self._hosts_reached: set[str | None] = set()
        self._session = Session()
        self._session.headers["User-Agent"] = f"sunwind/{__version__}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._session.close()

    @contextmanager
    def open(self, url: str, headers: Pairs | None = None) -> Iterator[requests.Response]:
        """One attempt. Yields a good reply, unread. Failures while it is read become DownloadError too."""
        url = with_params(url, None)
        if self._pace:
            self._pace.wait()
        try:
            with self._send(url, headers) as reply:
                self._hosts_reached.add(urlsplit(url).hostname)
                if reply.status_code >= 300:
                    raise self._refusal(url, reply)
                yield reply
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            # The libraries' own messages quote keys, so they are neither shown nor chained.
            raise self._explained(url, error) from None

    def _send(self, url: str, headers: Pairs | None) -> requests.Response:
        sent = {**(headers or {}), **self._key_headers}
        try:
            return self._session.get(
                url, params=self._key_params, headers=sent, stream=True, timeout=self._timeout
            )
        except requests.RequestException:
            raise
        except ValueError:  # a redirect's target that cannot be parsed
            raise requests.exceptions.InvalidURL from None

    def _refusal(self, url: str, reply: requests.Response) -> HttpError:
        body = b""
        try:
            for block in reply.iter_content(BLOCK_BYTES):
                body += block
                if len(body) >= ERROR_BODY_BYTES:
                    break
        except requests.RequestException:
            body = b""  # the status still tells the cause
        kind = NotFoundError if reply.status_code == 404 else HttpError
        text = self._scrubbed(body, url, reply.url)
        unsaid = RATE_WINDOW if self._pace and reply.status_code == 429 else None
        return kind(redacted(url), reply.status_code, text, reply.headers.get("Retry-After", unsaid))

    def _scrubbed(self, body: bytes, *urls: str) -> str:
        """Servers like to quote the request, key and all."""
        keys = [*self._key_headers.values(), *self._key_params.values()]
        secrets = [str(key).rpartition(" ")[2] for key in keys]  # without a scheme such as "Bearer"
        secrets += [secret for url in urls for secret in secrets_in(url)]
        forms = {form(secret) for secret in secrets for form in (str, quote, quote_plus, unquote)}
        text = body.decode(errors="replace")
        for form in sorted(forms, key=len, reverse=True):
            if len(form) >= SHORTEST_SECRET:
                text = text.replace(form, HIDDEN)
        return text

    def _explained(self, url: str, error: Exception) -> DownloadError:
        def caused_by(*kinds: type[BaseException]) -> bool:
            cause: BaseException | None = error
            while cause and not isinstance(cause, kinds):
                cause = cause.__cause__ or cause.__context__
            return cause is not None

        transient = False
        if caused_by(requests.exceptions.ProxyError):
            why = "the proxy did not connect. Check HTTPS_PROXY and HTTP_PROXY"
        elif caused_by(socket.gaierror):
            why = "the host is unknown. Check the address, and that this machine is online"
            transient = urlsplit(url).hostname in self._hosts_reached
        elif caused_by(ssl.SSLCertVerificationError):
            why = "its certificate is not trusted. REQUESTS_CA_BUNDLE can name your site's certificates"
        elif caused_by(requests.TooManyRedirects):
            why = "it redirects in a circle, as a login does. Check the address and the key"
        elif isinstance(error, ValueError):
            why = "the address, a header or a redirect's target is not valid http(s). Check the address"
        elif caused_by(TimeoutError):
            why, transient = f"it was silent for {self._timeout:g} s. SUNWIND_TIMEOUT sets that limit", True
        elif caused_by(ConnectionRefusedError):
            why, transient = "the connection was refused. Check the address, or try again later", True
        else:
            why, transient = f"the connection broke ({type(error).__name__}). Try again later", True
        return DownloadError(f"{redacted(url)} could not be fetched: {why}.", transient=transient)


def with_params(url: str, params: Pairs | None) -> str:
    """A checked http(s) address, with `params` added to its query."""
    try:
        url = checked_url(url)
    except ValueError as error:
        raise DownloadError(f"cannot request this address: {error}") from None
    query = urlencode({name: value for name, value in (params or {}).items() if value is not None}, True)
    return f"{url.partition('#')[0]}{'&' if '?' in url else '?'}{query}" if query else url


def check_size(url: str, size: int, limit: int) -> None:
    if size > limit:
        raise DownloadError(f"{redacted(url)} is larger than the limit of {limit / 1e9:g} GB.")


def refuse_web_page(url: str, start: bytes) -> None:
    """Judged by content, since servers label data as text/html too."""
    if WEB_PAGE.match(start[:PAGE_START_BYTES]):
        raise DownloadError(
            f"{redacted(url)} sent a web page in place of data, perhaps a login or a preview. "
            "Use the address of the file itself."
        )
