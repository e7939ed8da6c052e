"""A scriptable HTTP server on 127.0.0.1.

    with Loopback() as server:
        url = server.route("/a.nc", Reply(status=503), File(data, cut_after=100), File(data))

Each request to a path takes the next step, and the last step repeats. A step is any function from a
Request to a Reply. Other paths give 404. `server.requests` records what came.
"""

import hashlib
import json
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: object  # looked up without regard to case
    body: bytes


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut_after: int | None = None  # bytes of the body to send before hanging up
    framing: str = "length"  # or "chunked", or "close"
    stall: bool = False  # fall silent in place of hanging up

    def __call__(self, request):
        return self


@dataclass
class File:
    """A static file that honours Range and If-Range. `validators` replaces its strong ETag."""

    body: bytes
    cut_after: int | None = None
    validators: dict | None = None
    honours_range: bool = True
    honours_if_range: bool = True

    def __call__(self, request):
        etag = {"ETag": f'"{hashlib.sha256(self.body).hexdigest()[:16]}"'}
        headers = dict(etag if self.validators is None else self.validators)
        wanted, size = request.headers["Range"], len(self.body)
        stale = self.honours_if_range and request.headers["If-Range"] not in (None, *headers.values())
        if not wanted or stale or not self.honours_range:
            return Reply(self.body, 200, headers, self.cut_after)
        first, _, last = wanted.removeprefix("bytes=").partition("-")
        start, end = int(first), min(int(last or size), size - 1)
        if start >= size:
            return Reply(status=416, headers={"Content-Range": f"bytes */{size}"})
        headers["Content-Range"] = f"bytes {start}-{end}/{size}"
        return Reply(self.body[start : end + 1], 206, headers, self.cut_after)


def json_reply(content, status=200):
    return Reply(json.dumps(content).encode(), status, {"Content-Type": "application/json"})


def redirect(target):
    return Reply(status=302, headers={"Location": target})


class Loopback(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.steps = [], {}
        self.lock, self.closing = threading.Lock(), threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def route(self, path, *steps):
        """Script a path, and return its address."""
        self.steps[path] = list(steps)
        return self.address + path

    def serve(self, path, folder):
        """Serve the files of a folder, such as a Zarr store, and return its address."""
        for file in folder.rglob("*"):
            if file.is_file():
                self.route(f"{path}/{file.relative_to(folder).as_posix()}", File(file.read_bytes()))
        return self.address + path

    def paths(self, part=""):
        """The paths that were asked for and hold `part`."""
        return [request.path for request in self.requests if part in request.path]

    def answer(self, request):
        with self.lock:
            self.requests.append(request)
            steps = self.steps.get(request.path, [Reply(status=404)])
            step = steps.pop(0) if len(steps) > 1 else steps[0]
        return step(request)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self):
        target = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        query = dict(parse_qsl(target.query))
        self._send(self.server.answer(Request(self.command, target.path, query, self.headers, body)))

    def do_POST(self):
        self.do_GET()

    def _send(self, reply):
        framing = {
            "length": {"Content-Length": len(reply.body)},
            "chunked": {"Transfer-Encoding": "chunked"},
            "close": {"Connection": "close"},
        }[reply.framing]
        self.send_response(reply.status)
        for name, value in (framing | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        body, whole = reply.body[: reply.cut_after], reply.cut_after is None
        if reply.framing == "chunked":
            body = (b"%x\r\n%b\r\n" % (len(body), body) if body else b"") + (b"0\r\n\r\n" if whole else b"")
        self.wfile.write(body)
        if reply.stall:
            self.server.closing.wait()
        self.close_connection |= not whole

    def log_message(self, *_):
        pass
