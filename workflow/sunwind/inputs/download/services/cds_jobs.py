"""Jobs in the Climate Data Store's queue, through ECMWF's client. A job outlasts an outage, and a run."""

import os
import warnings
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import requests

from sunwind.core.errors import InputError
from sunwind.core.progress import log
from sunwind.inputs.download import environment
from sunwind.inputs.download.failures import DownloadError
from sunwind.inputs.download.retries import FRUITLESS_ATTEMPTS
from sunwind.inputs.download.transport import Session
from sunwind.inputs.keys.remote import HIDDEN, checked_url, redacted, secrets_in
from sunwind.inputs.keys.source import Era5

# Those of ECMWF's present client, then those of cdsapi.
SETTINGS = (
    ("ECMWF_DATASTORES_RC_FILE", "~/.ecmwfdatastoresrc"),
    ("CDSAPI_RC", "~/.cdsapirc"),
)
OUTAGE_ROUNDS = 30  # of about a minute each


class TooLarge(DownloadError):
    """The store refuses a request of this size."""


class Queue:
    def __init__(self, source: Era5, collection: str) -> None:
        self.collection = collection
        self.url = source.base_url.rstrip("/")
        if "base_url" not in source.model_fields_set:
            url = os.environ.get("ECMWF_DATASTORES_URL") or _settings().get("url") or self.url
            try:
                self.url = checked_url(url).rstrip("/")
            except ValueError as error:
                raise InputError(f"in ECMWF_DATASTORES_URL or ECMWF's settings file, {error}") from None

    @cached_property
    def client(self) -> Any:
        try:
            from ecmwf.datastores import Client
        except ImportError:
            raise InputError(
                "the service 'era5' needs ECMWF's client, which is the optional extra `era5`. Install it in "
                "the workflow's environment: `python -m pip install ecmwf-datastores-client`."
            ) from None
        key = environment.optional_key("ECMWF_DATASTORES_KEY") or _settings().get("key")
        if not key:
            raise InputError(
                "the environment variable ECMWF_DATASTORES_KEY is not set, and neither ~/.ecmwfdatastoresrc "
                "nor ~/.cdsapirc holds a current `key`. Your profile in the Climate Data Store shows the key."
            )
        wait = environment.backoff_seconds()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a failure to fetch the store's news
            return Client(
                url=self.url,
                key=key,
                timeout=environment.timeout_seconds(),
                sleep_max=60 * wait,
                retry_after=10 * wait,
                maximum_tries=FRUITLESS_ATTEMPTS,
                session=Session(),
                log_callback=lambda *_, **__: None,  # it would log whole replies
            )

    def result_address(self, request: dict[str, Any], ticket: Path) -> str:
        """`ticket` holds the job's id, until the caller has the result or the job has failed."""
        client = self.client
        what = f"{request['variable'][0]} of {request['year'][0]}"
        try:
            if ticket.exists():
                log.info("taking up the job that an earlier run queued for %s", what)
                try:
                    return _awaited(client.get_remote(ticket.read_text()))
                except Exception as error:  # the client's errors share no base class
                    if _is_outage(error):
                        raise
                    ticket.unlink(missing_ok=True)  # expired, failed, or another account's
            log.info("waiting for the Climate Data Store to make %s", what)
            job = client.submit(self.collection, request)
            with suppress(OSError):
                ticket.write_text(job.request_id)
            return _awaited(job)
        except Exception as error:
            if not _is_outage(error):
                ticket.unlink(missing_ok=True)
            raise self._explained(error, queued=ticket.exists()) from None

    def _explained(self, error: Exception, queued: bool) -> DownloadError:
        text = " ".join(str(error).split())
        for secret in filter(None, (self.client.key, *secrets_in(self.url))):
            text = text.replace(secret, HIDDEN)
        kind = DownloadError
        if queued:
            mend = "The job stays in the queue. Run the same command later to take it up."
        elif "cost limit" in text.lower() or "too large" in text.lower():
            kind = TooLarge
            mend = "Make `region` smaller."
        elif "licen" in text.lower():
            mend = f"Accept the licence of {self.collection} on the Climate Data Store's website."
        elif _status(error) in (401, 403):
            mend = "Check ECMWF_DATASTORES_KEY, or the `key` in ECMWF's settings file."
        else:
            mend = "Check `period` and `base_url`, or try again later."
        return kind(f"{redacted(self.url)} did not deliver: {text[:500]}. {mend}")


def _awaited(job: Any) -> str:
    for _ in range(OUTAGE_ROUNDS - 1):
        try:
            return str(job.get_results().location)
        except requests.RequestException as error:
            if not _is_outage(error):
                raise
            log.info("the Climate Data Store does not answer; still waiting for job %s", job.request_id)
    return str(job.get_results().location)


def _status(error: Exception) -> int | None:
    response = error.response if isinstance(error, requests.HTTPError) else None
    return None if response is None else response.status_code


def _is_outage(error: Exception) -> bool:
    if status := _status(error):
        return status in (408, 429, 500, 502, 503, 504)
    broken = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)
    return isinstance(error, broken)


def _settings() -> dict[str, str]:
    """The first settings file with a key. One like UID:KEY was for the store that closed in 2024."""
    for variable, default in SETTINGS:
        path = Path(os.environ.get(variable) or default).expanduser()
        try:
            lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
        except FileNotFoundError:
            continue
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}. Check its permissions.") from None
        pairs = (line.partition(":") for line in lines)
        settings = {name.strip(): value.strip().strip("'\"") for name, _, value in pairs}
        if settings.get("key") and ":" not in settings["key"]:
            return settings
    return {}
