"""The ways in which a request fails. No message holds a key."""

from sunwind.core.errors import InputError

MENDS = {
    401: "It asks for a login: check the key or password.",
    403: "Access is refused: check the key or password, and any licence that must be accepted first.",
    404: "There is no such file: check the address.",
    410: "The file has been withdrawn: look for its new address.",
    429: "It limits the rate of requests: try again later.",
}


class Offline(InputError):
    """The cache lacks something, and the transport may not fetch it."""


class DownloadError(InputError):
    """A failed request. A `transient` one is worth another attempt."""

    def __init__(self, message: str, *, transient: bool = False) -> None:
        super().__init__(message)
        self.transient = transient

    def add(self, sentence: str) -> None:
        self.args = (f"{self} {sentence}",)


class HttpError(DownloadError):
    """An error reply. `body` is its start, with known keys hidden."""

    def __init__(self, url: str, status: int, body: str, retry_after: str | None = None) -> None:
        transient = status in (408, 425, 429) or (status >= 500 and status not in (501, 505))
        plain = "" if body.lstrip().startswith("<") or not body.strip() else " ".join(body.split())[:400]
        quoted = f" ({plain})" if plain and plain.isprintable() else ""
        mend = MENDS.get(status, "Try again later." if transient else "Check the address.")
        super().__init__(f"{url} answered HTTP {status}{quoted}. {mend}", transient=transient)
        self.status, self.body, self.retry_after = status, body, retry_after


class NotFoundError(HttpError):
    """HTTP 404: the only reply that a caller may read as "absent"."""
