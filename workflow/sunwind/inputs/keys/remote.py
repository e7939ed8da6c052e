"""The checked types of a remote file's address and checksum, and an address as it may be shown."""

import re
from typing import Annotated
from urllib.parse import unquote_plus, urlsplit

from pydantic import AfterValidator

from sunwind.core.keys import Text

HIDDEN = "***"
SECRET_NAME = re.compile(
    r"key|token|secret|passw|pwd|credential|signature|auth|session|jwt|ticket|e-?mail|^(sig|pass|code)$", re.I
)
USERINFO = re.compile(r"(?<=//)[^/?#]*(?=@)")
PARAMETER = re.compile(r"(?<=[?&;])([^=?&;]*)=([^&]*)")


def redacted(url: str) -> str:
    """The address without its fragment, and with user, password and secret-looking values hidden."""

    def hide(pair: re.Match[str]) -> str:
        return f"{pair[1]}={HIDDEN if _is_secret(pair[1]) else PARAMETER.sub(hide, pair[2])}"

    return PARAMETER.sub(hide, USERINFO.sub(HIDDEN, url.partition("#")[0]))


def secrets_in(url: str) -> list[str]:
    """The values that `redacted` hides, as they are written in the address."""
    logins = [part for login in USERINFO.findall(url) for part in login.split(":", 1)]
    pairs = PARAMETER.findall(url.partition("#")[0])
    return logins + [value for name, value in pairs if _is_secret(name)]


def over_https(url: str) -> str:
    """The HTTPS address of something in a public bucket. Any other address stays as it is."""
    url = re.sub(r"^gs://", "https://storage.googleapis.com/", url.strip())
    return re.sub(r"^s3://([^/]+)", r"https://\1.s3.amazonaws.com", url)


def checked_url(url: str) -> str:
    # No message quotes the address: in a malformed one, a secret cannot be told from the rest.
    url = url.strip()
    if not url.lower().startswith(("http://", "https://")):
        raise ValueError("give an address that starts with https:// or http://. For a local file use `path`.")
    if re.search(r"[\x00-\x1f\x7f\\]", url):
        raise ValueError("the address holds a line break, a tab or a backslash. Give one address an entry.")
    try:
        parts = urlsplit(url)
        sound = bool(parts.hostname) and parts.port != 0 and " " not in (parts.hostname or "")
    except ValueError:
        sound = False
    if not sound:
        raise ValueError("the address has no valid host and port. Write it as https://host/folder/file.nc.")
    return url


def _checked_sha256(digest: str) -> str:
    digest = digest.strip().lower().removeprefix("sha256:")
    if not re.fullmatch(r"[0-9a-f]{64}", digest):
        raise ValueError("a SHA-256 is 64 characters of 0-9 and a-f, in quotes. `sha256sum FILE` prints it.")
    return digest


def _is_secret(name: str) -> bool:
    return SECRET_NAME.search(unquote_plus(name)) is not None


Url = Annotated[Text, AfterValidator(checked_url)]
Sha256 = Annotated[Text, AfterValidator(_checked_sha256)]
